package designsamp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
)

// absolute is the reaction probability of one design, and how it was found.
type absolute struct {
	effort.Estimate
	method Method
	// runner is the brute force at the design itself, or nil.
	runner *brute.Runner
	// from and softening say where a ladder began.
	from      Design
	softening float64
	rungs     []Point
}

const (
	// affordableWork is a minute or two of one core, in the units of Engine.StepWork.
	affordableWork = 3e11
	// common is a probability at which no ladder would be cheaper than brute force.
	common = 3e-3
)

// probability finds the reaction probability at p, by the first method that will do.
func (s *study) probability(p []float64, precision float64) (absolute, error) {
	method := s.options.Method
	if method == "" || method == BruteForce {
		r, err := brute.New(s.ctx, s.Engine, s.Key.Sub("brute force", 0), s.blocks(), s.Threads, p)
		if err != nil {
			return absolute{}, err
		}
		// A rough answer should be quick too, so it gets no more patience than the default one.
		each := s.Engine.StepWork() * float64(s.Engine.Steps+100) / simd.Lanes
		least := min(each/effort.Square(min(precision, defaultPrecision))/affordableWork, common)
		if method == BruteForce {
			least = 0
		}
		ok, err := r.Exceeds(s.goal("pilot", 1, 0.1), least)
		if err != nil {
			return absolute{}, err
		} else if ok {
			estimate, err := s.bruteForce(r, s.goal("brute force", precision, 0.7))
			return absolute{Estimate: estimate, method: BruteForce, runner: r}, err
		}
	}
	if method != Softened {
		from, err := s.fastDesign(p)
		if err != nil {
			return absolute{}, err
		} else if from != nil {
			a, err := s.ladder(from, p, precision)
			a.method, a.from = Ladder, named(s.Engine.Space, from)
			return a, err
		} else if method == Ladder {
			return absolute{}, errors.New("no other design was found that is fast enough to start a ladder from; widen the ranges, or leave Options.Method unset")
		}
	}
	return s.softened(p, precision)
}

func (s *study) bruteForce(r *brute.Runner, g effort.Goal) (effort.Estimate, error) {
	estimate, err := r.Probability(g)
	s.warnOfTrajectories(r)
	return estimate, err
}

func (s *study) warnOfTrajectories(r *brute.Runner) {
	if jumps := r.Jumps(); jumps != "" {
		s.warn("jump", "%s", jumps)
	} else if r.Lost > 0 {
		s.warn("time-step", "%d trajectories reached a value that is not finite, and count as not reacting: %s.",
			r.Lost, r.Fault())
	}
	if !r.Settled() {
		s.warnUnsettled()
	}
}

func (s *study) warnUnsettled() {
	s.warn("equilibrium", "Sampling within A did not reach equilibrium, so the result may be wrong. A may hold more than one basin; tighten it to one.")
}

// usable reports whether a design is allowed, with the model's start in A.
func (s *study) usable(p []float64) bool {
	m := s.Engine.NewMachine(s.ctx, s.Key.Sub("check", 0))
	return s.allowed(p) && m.CheckStart(p) == nil
}

func (s *study) allowed(p []float64) bool {
	m := s.Engine.NewMachine(s.ctx, s.Key.Sub("check", 0))
	found, err := m.AllowedDesigns(1, 1, func() []float64 { return p })
	return found != nil && err == nil
}

// firstFast returns the first of up to 16 designs that is fast, or else the
// fastest, or nil if none is fit for brute force.
func (s *study) firstFast(designs [][]float64) ([]float64, error) {
	const tries, fast, slow = 2048, 0.02, common
	if len(designs) == 0 {
		return nil, s.ctx.Err()
	}
	r, err := brute.New(s.ctx, s.Engine, s.Key.Sub("candidates", 0), s.blocks(), s.Threads, designs...)
	g, rows := s.goal("seeking a fast start", 1, 1), int64(tries*len(designs)/s.Chains+1)
	for err == nil && r.Rows < rows {
		err = r.Round(rows)
		g.Report(float64(r.Rows) / float64(rows))
	}
	if err != nil {
		return nil, err
	}
	shares := r.Shares(len(designs))
	if i := slices.IndexFunc(shares, func(share float64) bool { return share >= fast }); i >= 0 {
		return designs[i], nil
	} else if best := slices.Max(shares); best >= slow {
		return designs[slices.Index(shares, best)], nil
	}
	return nil, nil
}

// fastDesign tries corners of the continuous ranges, the nearest to p first.
func (s *study) fastDesign(p []float64) ([]float64, error) {
	space, rng := s.Engine.Space, s.Key.Sub("corners", 0).Rand()
	var corners [][]float64
	for try := 0; try < 96 && len(corners) < 16; try++ {
		corner := space.Corner(rng)
		if try >= 64 { // a constraint may cut the corners off
			corner = space.Uniform(rng)
		}
		for i, param := range space {
			if param.Values != nil {
				corner[i] = p[i]
			}
		}
		if space.Distance(corner, p) < 1e-4 || slices.ContainsFunc(corners, func(c []float64) bool { return slices.Equal(c, corner) }) {
			continue
		}
		g := s.line(corner, p)
		open := s.usable(corner)
		for node := 0; open && node < g.Size(); node++ {
			open = s.allowed(g.Design(node))
		}
		if open {
			corners = append(corners, corner)
		}
	}
	slices.SortStableFunc(corners, func(a, b []float64) int { return int(math.Copysign(1, space.Distance(a, p)-space.Distance(b, p))) })
	return s.firstFast(corners)
}

// line is the ladder between two designs.
func (s *study) line(from, to []float64) lattice.Grid {
	const rungs = 9
	var a lattice.Axis
	for k, param := range s.Engine.Space {
		if math.Abs(from[k]-to[k]) > 1e-9*(param.Max-param.Min) {
			a.Params = append(a.Params, k)
		}
	}
	a.Nodes = make([][]float64, rungs)
	for i := range a.Nodes {
		for _, k := range a.Params {
			v := from[k] + float64(i)/(rungs-1)*(to[k]-from[k])
			if i == rungs-1 {
				v = to[k]
			}
			a.Nodes[i] = append(a.Nodes[i], v)
		}
	}
	return lattice.Grid{Base: to, Axes: []lattice.Axis{a}}
}

// ladder carries the result of brute force from one design to another.
func (s *study) ladder(from, to []float64, precision float64) (a absolute, err error) {
	g := s.line(from, to)
	last := g.Size() - 1
	r, err := brute.New(s.ctx, s.Engine, s.Key.Sub("anchor", 0), s.blocks(), s.Threads, g.Design(0))
	if err != nil {
		return a, err
	}
	anchor, err := s.bruteForce(r, s.goal("brute force", anchorShare*precision, 0.2))
	if err != nil {
		return a, err
	}
	c, err := s.part("ladder", 0, 1).compare(g, 0, precision, []int{last})
	if err != nil {
		return a, err
	}
	if !c.known(0) || !c.known(last) {
		return a, fmt.Errorf("the chains did not pass between the ends of the ladder, from %s to %s; allow more time, or lengthen TObs",
			s.Engine.Space.Format(from), s.Engine.Space.Format(to))
	}
	for node := range g.Size() {
		if c.known(node) {
			a.Estimate = anchor.Times(c.ratio(node, 0))
			a.rungs = append(a.rungs, Point{float64(node) / float64(last), a.Value, a.Error})
		}
	}
	return a, nil
}

// softName is the parameter that scales the energy of a softened model.
const softName = "energy_scale_"

// softened carries the probability from the same design with a lower energy scale.
func (s *study) softened(p []float64, precision float64) (absolute, error) {
	const softest = 0.02
	soft, err := s.of(s.model.scaled(softest))
	if err != nil {
		return absolute{}, err
	}
	at := func(scale float64) []float64 { return append(slices.Clone(p), scale) }
	var candidates [][]float64
	for scale := 0.8; len(candidates) < 16; scale *= 0.8 {
		if !soft.usable(at(scale)) {
			break
		}
		candidates = append(candidates, at(scale))
	}
	from, err := soft.firstFast(candidates)
	if err != nil {
		return absolute{}, err
	} else if from == nil {
		return absolute{}, fmt.Errorf("at %s the reaction is too rare for brute force, and neither another design nor a softer energy makes it common; "+
			"check that B can be reached, lengthen TObs, or add a parameter that lowers the barrier", s.Engine.Space.Format(p))
	}
	a, err := soft.ladder(from, at(1), precision)
	a.method, a.softening = Softened, from[len(p)]
	return a, err
}

// scaled returns the model with one more parameter, which multiplies its energy.
func (m Model) scaled(least float64) Model {
	n := len(m.Design)
	m.Design = append(slices.Clone(m.Design), Param{Name: softName, Min: least, Max: 1})
	m.Energy = slices.Clone(m.Energy)
	for i := range m.Energy {
		t := &m.Energy[i].spec
		if body, definitions, found := strings.Cut(t.Formula, ";"); found {
			t.Formula = fmt.Sprintf("%s*(%s);%s", softName, body, definitions)
		} else if body != "" {
			t.Formula = fmt.Sprintf("%s*(%s)", softName, body)
		}
		if energy := t.Energy; energy != nil {
			t.Energy = func(x, p []float64) float64 { return p[n] * energy(x, p[:n]) }
		}
		if gradient := t.Gradient; gradient != nil {
			t.Gradient = func(x, p, grad []float64) {
				gradient(x, p[:n], grad)
				for k := range grad {
					grad[k] *= p[n]
				}
			}
		}
	}
	for _, state := range []*func(x, p []float64) bool{&m.InA, &m.InB} {
		if in := *state; in != nil {
			*state = func(x, p []float64) bool { return in(x, p[:n]) }
		}
	}
	m.LogPrior, m.LogZ = nil, nil
	return m
}
