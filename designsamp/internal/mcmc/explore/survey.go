package explore

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// surveyors is the number of chains in a survey. A route with a tenth of the weight at the soft end escapes 3%.
	surveyors = 2 * simd.Lanes
	// Each stage halves the softness, down to leastSoftness. It may end from softEnough
	// on, once the barrier that is known has fallen to openBarrier, in kT.
	leastSoftness, softEnough, openBarrier = 1.0 / 32, 1.0 / 8, 1.5
	// A soft energy is of no use if a path takes dearer times the work to renew there: the system has fallen apart.
	dearer = 64
	// A stage has stageMoves, and is repeated up to mostRepeats times until all but the share late have arrived.
	stageMoves, mostRepeats, late = 12, 12, 0.2
	// Where natural transitions are too rare, roamingMoves at the soft end renew a path some twenty times.
	roamingMoves = 72
	// cooling is the factor of each step back. Routes trade weight on the way, so it is gentler than the way down.
	cooling = 1.5
	// From anchorSoftness on, the top of a path is near enough to its barrier to be an anchor.
	anchorSoftness = 0.25
	// forced is a log ratio that no other factor can outweigh.
	forced = 1e9
	// A survey's velocities are forgotten in at most this share of a transition, so that a path cools in a few shots.
	memoryShare = 0.25
	// leastReturned is the fewest paths whose return says anything.
	leastReturned = surveyors / 4
)

// survey drags paths to a soft energy and back. Its moves keep no distribution; they only have to get around.
type survey struct {
	chains *paths.Chains
	driver mcmc.Driver
	// home is the chains that it began from.
	home *paths.Chains
	// observers holds those of Mode.Watch, by block.
	observers [][]dynamics.Observer
	// Each chain is drawn toward the softness goal, by at most the factor stride in a move, and toward
	// any common design. With wander, it takes random designs, so that the design can favour each route.
	goal, stride float64
	common       []float64
	wander       bool

	found judge.Mixing
	// anchors lie on the barriers of the routes, and leapt is set if leaps between them are of use.
	anchors [][]float64
	leapt   bool
	// split is set if the routes may also hold the designs in peaks, which leaps do not join.
	split bool
	// hard and soft are the mean energy that a softness multiplies, in kT, at the barrier of the two ends.
	hard, soft float64
}

func newSurvey(ctx context.Context, home *paths.Chains, mode Mode) (v *survey, err error) {
	v = &survey{home: home, goal: 1, stride: 2}
	c := home.Config
	c.Team.Chains = surveyors
	c.Target = chain.Target{Space: c.Target.Space, L: 1, Step: v.step, Patience: patience}
	c.Target.Passing = func([]float64) bool { return true }
	// Routes belong to the energy, so the survey takes the dynamics that shows them soonest.
	spec, transit := c.Engine.Softened(leastSoftness), medianTransit(home.Blocks[0])
	if transit > paths.Touching {
		spec.TObs = 0
		spec.Friction *= max(c.Engine.Memory()/(memoryShare*transit), 1)
	}
	if !c.Engine.Arriving() {
		c.Target.Patience = c.Engine.Steps
	}
	v.chains, err = softened(ctx, c, "survey", spec)
	if err != nil {
		return nil, err
	}
	v.observers = make([][]dynamics.Observer, len(v.chains.Blocks))
	for i, b := range v.chains.Blocks {
		for _, formula := range mode.Watch {
			observe, err := b.Worker().Observe(formula)
			if err != nil {
				return nil, err
			}
			v.observers[i] = append(v.observers[i], observe)
		}
	}
	v.driver = mcmc.Driver{Team: c.Team, Subject: v.chains, Context: ctx}
	if err := v.chains.Inherit(home); err != nil {
		return nil, err
	}
	return v, v.chains.Resettle(basin.Settling{Steps: transit})
}

func medianTransit(b paths.Block) float64 {
	view := b.View(0)
	var steps []float64
	for lane := range simd.Lanes {
		steps = append(steps, float64(view.Arrive[lane]-view.Leave[lane]))
	}
	return median(steps)
}

// step leads toward the goals. The tuner's size scales it, so a large system finds the steps that it can take.
func (v *survey) step(rng *rand.Rand, from, to []float64, s chain.DesignStep) (logRatio, jump float64, err error) {
	space, last := v.home.Config.Target.Space, len(from)-1
	boldness := math.Sqrt(s.Size) // the sizes run down to steps too small to get anywhere
	stride := math.Pow(v.stride, 2*boldness)
	to[last] = min(max(v.goal, from[last]/stride), from[last]*stride)
	switch {
	case v.common != nil && space.Distance(from, v.common) < boldness*boldness:
		copy(to, v.common)
	case v.common != nil:
		copy(to, space.Between(from, v.common, boldness/math.Sqrt(space.Distance(from, v.common))))
	case v.wander && to[last] == from[last]:
		copy(to, space.Between(from, space.Uniform(rng), boldness))
	}
	if slices.Equal(from, to) {
		return 0, 0, nil
	}
	return forced, boldness, nil
}

// play makes n moves in every chain and retunes them. It returns the work that it took to renew a path.
func (v *survey) play(n int64) (work float64, err error) {
	err = v.driver.Team.Each(func(i int) error { return v.chains.Trace(i, mcmc.Schedule{Warming: true}, n, nil) })
	var scores tune.Scores
	for i := range v.chains.Tuning.Recent {
		scores.Add(1, &v.chains.Tuning.Recent[i].Scores)
	}
	v.chains.Retune(0, false)
	return scores.RenewalWork(), cmp.Or(v.driver.Context.Err(), err)
}

// arrived lists the chains that are at the goals.
func (v *survey) arrived() (places []paths.Place) {
	for i, b := range v.chains.Blocks {
		designs := b.Designs()
		p := make([]float64, len(designs))
		for lane := range simd.Lanes {
			simd.Gather(p, designs, lane)
			atCommon := v.common == nil || slices.Equal(p[:len(p)-1], v.common)
			if atCommon && p[len(p)-1] == v.goal {
				places = append(places, paths.Place{Block: i, Lane: lane})
			}
		}
	}
	return places
}

// reach plays until most chains are at the goal, and reports whether they got there.
func (v *survey) reach(goal float64) (reached bool, work float64, err error) {
	v.goal = goal
	for repeat := 0; repeat < mostRepeats && !reached && err == nil; repeat++ {
		work, err = v.play(stageMoves)
		reached = float64(len(v.arrived())) >= (1-late)*surveyors
	}
	return reached, work, err
}

func (v *survey) run() error {
	v.found = judge.Mixing{Routes: judge.Unexplored, Softest: 1}
	if !slices.ContainsFunc(v.home.Config.Engine.Terms, func(t system.Term) bool { return !t.Kept }) {
		return nil
	}
	if err := v.descend(); err != nil || v.found.Softest == 1 {
		return err
	}
	redrawn, err := v.redraw()
	if err != nil {
		return err
	}
	v.wander = true
	for moves := 0; moves < roamingMoves && redrawn < surveyors; moves += 2 * stageMoves {
		if _, err := v.play(2 * stageMoves); err != nil {
			return err
		}
	}
	v.soft, _ = v.barrier()
	v.wander, v.stride = false, math.Sqrt(cooling)
	for v.goal < 1 {
		if _, _, err := v.reach(min(v.goal*cooling*cooling, 1)); err != nil {
			return err
		}
		if v.goal >= anchorSoftness {
			v.anchors = append(v.anchors, tops(v.chains)...)
		}
	}
	return v.compare()
}

// descend finds the softest energy that is of use, and leaves the chains there.
func (v *survey) descend() error {
	var barrier float64
	v.hard, barrier = v.barrier()
	usual, err := v.play(2 * stageMoves)
	for err == nil && v.found.Softest > leastSoftness {
		next := v.found.Softest / 2
		reached, work, err := v.reach(next)
		if err != nil {
			return err
		}
		if !reached || work > dearer*usual {
			_, _, err = v.reach(v.found.Softest)
			return err
		}
		v.found.Softest = next
		if next <= softEnough && next*barrier <= openBarrier {
			break
		}
	}
	return err
}

// firstBias is the bias under which the scouts of chains would spread evenly, if the energy at
// the barrier were that of a harmonic saddle: a + b/s at the softness s.
func (v *survey) firstBias(chains *paths.Chains) func(softness float64) float64 {
	b := (v.soft - v.hard) / (1/v.found.Softest - 1)
	a := v.hard - b
	return func(s float64) float64 { return float64(chains.Config.Target.L) * (a*(s-1) + b*math.Log(s)) }
}
