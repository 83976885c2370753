package study

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
	"github.com/designsamp/designsamp/designsamp/internal/study/flux"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
	"github.com/designsamp/designsamp/designsamp/internal/study/split"
)

// Absolute is the reaction probability of one design or, with no TObs, its rate constant, and how it was found.
type Absolute struct {
	Found  estimate.Number
	Method string
	// From and Scale say where a ladder began, and Rungs holds the values along it.
	From  []float64
	Scale float64
	Rungs []Point

	// runner is the brute force at the design itself, or nil.
	runner *brute.Runner
}

const (
	// affordableWork is a minute or two of one core, in the units of Engine.StepWork.
	affordableWork = 3e11
	// common is a probability at which no ladder would be cheaper than brute force.
	common = 3e-3
	// Splitting is cheaper than brute force where the probability is splittingGain times less.
	splittingGain = 4
)

// splitsWell reports whether splitting is the cheapest method for a rare reaction. With many
// coordinates it only heads for B, and might miss a route that the path sampling of a ladder would find.
func (s *Study) splitsWell() bool {
	return s.Method == "" && s.Config.Engine.Coordinates <= split.FewCoordinates
}

// probability finds the reaction probability at p, by the method of least cost.
func (s *Study) probability(p []float64, precision float64) (Absolute, error) {
	if s.Method == "" || s.Method == BruteForce {
		a, err := s.count(p, precision, s.Method == BruteForce)
		if a.runner != nil || err != nil {
			return a, err
		}
	}
	return s.rare(p, precision)
}

// affordableSteps is the most steps for each event that brute force may take. A
// rough answer should be quick too, so it gets no more patience than the default one.
func (s *Study) affordableSteps(precision float64) float64 {
	return affordableWork * simd.Lanes * estimate.Square(min(precision, DefaultPrecision)) / s.Config.Engine.StepWork()
}

// count finds the probability by brute force. Unless forced, it finds nothing where that is not affordable.
func (s *Study) count(p []float64, precision float64, forced bool) (Absolute, error) {
	r, err := s.runner("brute force", p)
	if err != nil {
		return Absolute{}, err
	}
	least := min(r.Work()/s.Config.Engine.StepWork()/s.affordableSteps(precision), common)
	switch {
	case forced:
		least = 0
	case s.splitsWell() && !s.Config.Engine.Inertial: // with inertia, TObs is often too brief for it
		least = common / splittingGain
	}
	affordable, err := r.Exceeds(s.budget("pilot", 1, pilotTime), least)
	if !affordable || err != nil {
		return Absolute{}, err
	}
	found, err := r.Probability(s.budget("brute force", precision, bruteTime))
	r.Judge(s.Warnings)
	return Absolute{Found: found, Method: BruteForce, runner: r}, err
}

// errNoStart means that no ladder has anything to start from.
var errNoStart = errors.New("the reaction is too rare for brute force, and neither another design " +
	"nor a softer energy makes it common; leave Options.Method unset")

// rare finds the value at p where brute force is too dear: for a molecule by its flux if that
// suits, or else by splitting or by a ladder, and if that fails by the other.
func (s *Study) rare(p []float64, precision float64) (Absolute, error) {
	if s.Method == Flux || s.Method == "" && s.Config.Engine.Molecular {
		a, err := s.flux(p, precision)
		if s.Method == Flux || !errors.Is(err, flux.ErrUnsuited) {
			return a, err
		}
	}
	failure := errBrief
	if s.splitsWell() {
		a, err := s.split(p, precision, true)
		if errors.Is(err, split.ErrStranded) {
			s.Warnings.Trapped()
		} else if !errors.Is(err, split.ErrUnreached) && !errors.Is(err, errBrief) {
			return a, err
		}
		failure = err
	}
	if s.Method != Splitting {
		a, err := s.carried(p, precision)
		if s.Method != "" || !errors.Is(err, errNoStart) {
			return a, err
		}
	}
	if !errors.Is(failure, errBrief) {
		return Absolute{}, failure
	}
	return s.split(p, precision, false)
}

// flux finds the rate at p from equilibrium on the barrier, and shots from there.
func (s *Study) flux(p []float64, precision float64) (a Absolute, err error) {
	counter, err := flux.New(s.Context, s.Config, p, s.budget("finding the barrier", 1, learningTime))
	if err != nil {
		return a, err
	}
	a.Method = Flux
	a.Found, err = counter.Measure(s.budget("flux", precision, ladderTime))
	counter.Judge(s.Warnings)
	return a, err
}

// errBrief means that splitting is only a last resort.
var errBrief = errors.New("TObs is too brief for splitting")

// split finds the value at p by splitting natural trajectories. If choosy, it declines where that would be slow.
func (s *Study) split(p []float64, precision float64, choosy bool) (Absolute, error) {
	const placingShare = 0.1 // of the work that is affordable; the measurement then takes many times as much
	placing := s.budget("thresholds", 1, learningTime)
	splitter, err := split.New(s.Context, s.Config, p, placingShare*affordableWork, placing)
	if err != nil {
		return Absolute{}, fmt.Errorf("at %s %w", s.space().Format(p), err)
	}
	if choosy && splitter.Brief() {
		return Absolute{}, errBrief
	}
	a := Absolute{Method: Splitting}
	a.Found, err = splitter.Measure(s.budget("splitting", precision, ladderTime))
	splitter.Judge(s.Warnings)
	levels := splitter.Levels()
	for i, n := range levels {
		if n.Value > 0 {
			a.Rungs = append(a.Rungs, pointAt(float64(i+1)/float64(len(levels)), n))
		}
	}
	return a, err
}

// carried finds the value at p by a ladder, from another design or else from a softer energy.
func (s *Study) carried(p []float64, precision float64) (Absolute, error) {
	if s.Method != Softened {
		from, err := s.firstFast(s.corners(p))
		switch {
		case err != nil:
			return Absolute{}, err
		case from != nil:
			return s.ladder(from, p, precision)
		case s.Method == Ladder:
			return Absolute{}, errors.New("no other design was found that is fast enough to start a ladder from; " +
				"widen the ranges, or leave Options.Method unset")
		}
	}
	return s.softened(p, precision)
}

func (s *Study) runner(purpose string, designs ...[]float64) (*brute.Runner, error) {
	return brute.New(s.Context, s.Config.Engine, s.Config.Key.Sub(purpose, 0), s.Config.Team, designs...)
}

// firstFast returns the first of up to 16 designs that is fast, or else the
// fastest, or nil if none is fit for brute force.
func (s *Study) firstFast(designs [][]float64) ([]float64, error) {
	// A design is fast if its brute force costs little beside a ladder. So many tries see a common one six times.
	const fast, tries = 0.02, 2048
	if len(designs) == 0 {
		return nil, s.Context.Err()
	}
	if s.Config.Engine.Arriving() {
		return s.firstQuick(designs)
	}
	r, err := s.runner("candidates", designs...)
	if err != nil {
		return nil, err
	}
	rows := int64(tries*len(designs)/s.Config.Team.Chains + 1)
	if err := r.Run(rows, s.budget("seeking a fast start", 1, 1).Report); err != nil {
		return nil, err
	}
	shares := r.Shares(len(designs))
	i := slices.IndexFunc(shares, func(share float64) bool { return share >= fast })
	if i >= 0 {
		return designs[i], nil
	}
	i = floats.MaxIdx(shares)
	if shares[i] >= common {
		return designs[i], nil
	}
	return nil, nil
}

// corners lists corners of the continuous ranges from which a ladder leads to p, the nearest first.
func (s *Study) corners(p []float64) (corners [][]float64) {
	// A constraint may cut the corners off, so the last tries are anywhere.
	const cornerTries, tries = 64, 96
	const apart = 1e-4 // the squared distance below which a corner is p itself
	space := s.space()
	rng := s.Config.Key.Sub("corners", 0).Rand()
	for try := 0; try < tries && len(corners) < simd.Lanes; try++ {
		corner := space.Corner(rng)
		if try >= cornerTries {
			corner = space.Uniform(rng)
		}
		for i, param := range space {
			if param.Values != nil {
				corner[i] = p[i]
			}
		}
		known := slices.ContainsFunc(corners, func(c []float64) bool { return slices.Equal(c, corner) })
		if known || space.Distance(corner, p) < apart {
			continue
		}
		g := lattice.Line(space, corner, p)
		open := s.usable(corner)
		for node := 0; open && node < g.Size(); node++ {
			open = s.allowed(g.Design(node))
		}
		if open {
			corners = append(corners, corner)
		}
	}
	nearer := func(a, b []float64) int { return cmp.Compare(space.Distance(a, p), space.Distance(b, p)) }
	slices.SortStableFunc(corners, nearer)
	return corners
}

// ladder carries the result of brute force from one design to another.
func (s *Study) ladder(from, to []float64, precision float64) (Absolute, error) {
	a := Absolute{Method: Ladder, From: from}
	g := lattice.Line(s.space(), from, to)
	last := g.Size() - 1
	c, err := s.part("ladder", 0, ladderTime).compare(g, 0, precision, []int{last})
	if err != nil {
		return a, err
	}
	if !c.known(0) || !c.known(last) {
		return a, fmt.Errorf("the chains did not pass between the ends of the ladder, from %s to %s; "+
			"allow more time, or lengthen any TObs", s.space().Format(from), s.space().Format(to))
	}
	s.Warnings.Mixing(c.walk.Paths.Mixing())
	anchor, err := s.anchor(c, anchorShare*precision)
	if err != nil {
		return a, err
	}
	for node := range g.Size() {
		if c.known(node) {
			a.Found = c.value(node, anchor)
			a.Rungs = append(a.Rungs, pointAt(float64(node)/float64(last), a.Found))
		}
	}
	return a, nil
}

// anchor measures by brute force what a comparison compares, at its base.
func (s *Study) anchor(c *comparison, precision float64) (estimate.Number, error) {
	p, b := c.walk.Grid.Design(c.base), s.budget("brute force", precision, anchorTime)
	if s.Config.Engine.Arriving() {
		return c.survey.SettledRate(s.Context, s.Config, c.base, b)
	}
	r, err := s.runner("anchor", p)
	if err != nil {
		return estimate.Number{}, err
	}
	found, err := r.Probability(b)
	r.Judge(s.Warnings)
	return found, err
}

// softened carries the probability from the same design with a lower energy scale.
func (s *Study) softened(p []float64, precision float64) (Absolute, error) {
	// Sixteen scales, each that ratio of the last, come near the softest.
	const softest, ratio = 0.02, 0.8
	spec := s.Config.Engine.Softened(softest)
	spec.LogPrior = nil
	soft, err := s.of(spec)
	if err != nil {
		return Absolute{}, err
	}
	soft.Config.Z.LogZ = nil
	at := func(scale float64) []float64 { return append(slices.Clone(p), scale) }
	var candidates [][]float64
	for scale := ratio; len(candidates) < simd.Lanes && soft.usable(at(scale)); scale *= ratio {
		candidates = append(candidates, at(scale))
	}
	from, err := soft.firstFast(candidates)
	if err != nil {
		return Absolute{}, err
	}
	if from == nil {
		return Absolute{}, fmt.Errorf("at %s %w", s.space().Format(p), errNoStart)
	}
	a, err := soft.ladder(from, at(1), precision)
	a.Method = Softened
	a.From = nil
	a.Scale = from[len(p)]
	return a, err
}
