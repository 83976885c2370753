package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Mean waits for a reaction, in lengths of a path that ends on arrival.
const (
	// Beyond ladderWait, a ladder with its anchor is cheaper than brute force.
	ladderWait = 500
	// Beyond fluxWait, a molecule's flux is.
	fluxWait = 100
	// Beyond nodeWait, one more node of a walk is cheaper.
	nodeWait = 100
	// An anchor is best at anchorWait: it is cheap there, and still settles before it reacts.
	anchorWait = 30
)

// piloted is what a short brute force shows of some designs.
type piloted struct {
	// waits holds the mean steps to a reaction, or +Inf where too few were seen.
	waits []float64
	// length is about the steps of a path that ends on arrival.
	length float64
}

// pilot runs just enough natural trajectories to see a wait of so many path lengths, or so many steps.
func (s *Study) pilot(designs [][]float64, lengths, steps float64) (p piloted, err error) {
	// A design at the limit shows about seen arrivals. One that has enough stops early, and with under fewest has no wait.
	const seen, enough, fewest = 8, 24, 3
	// A path's past is about as long as twice the memory of velocities, and as its transition,
	// which is taken to have firstGuess steps until some are seen.
	const firstGuess = 128
	// A lane spends its steps on at least so many trajectories, so it does not overrun by much.
	// The pilot goes on if the length turns out regrowth times as long.
	const pieces, regrowth = 2, 1.5
	s.Report("pilot", 0)
	e := s.Config.Engine
	team := mcmc.Team{Chains: max(s.Config.Team.Chains, len(designs)), Threads: s.Config.Team.Threads}
	copies := float64(team.Blocks()*simd.Lanes) / float64(len(designs))
	sources := make([]*basin.Source, team.Blocks())
	err = team.Each(func(i int) (err error) {
		rows := simd.Cycle(designs, i*simd.Lanes)
		sources[i], err = basin.NewSource(s.machine("pilot", i), rows, dynamics.Rows(e.Start))
		return err
	})
	p.length = 2 * (e.Memory() + firstGuess)
	for spent := 0.0; err == nil; {
		each := seen * max(lengths*p.length, steps) / copies
		if each <= spent*regrowth {
			break
		}
		more := func(t *basin.Tally) bool { return t.Steps < each && t.Arrived < enough/copies }
		span := basin.Span{To: math.MaxInt, Steps: int((each-spent)/pieces) + 1}
		err = team.Each(func(i int) error { return sources[i].Run(span, more) })
		spent = each
		tallies := make([]basin.Tally, len(designs))
		var all basin.Tally
		for lane := range len(sources) * simd.Lanes {
			t := sources[lane/simd.Lanes].Tallies[lane%simd.Lanes]
			tallies[lane%len(designs)].Add(t)
			all.Add(t)
		}
		p.waits = slices.Repeat([]float64{math.Inf(1)}, len(designs))
		for i, t := range tallies {
			if t.Arrived >= fewest {
				p.waits[i] = t.Steps / t.Arrived
			}
		}
		if all.Arrived >= fewest {
			p.length = 2 * (e.Memory() + all.Transit/all.Arrived)
		}
	}
	return p, err
}

// firstQuick is firstFast for a model with no TObs.
func (s *Study) firstQuick(designs [][]float64) ([]float64, error) {
	p, err := s.pilot(designs, ladderWait, 0)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(p.waits, func(wait float64) bool { return wait <= nodeWait*p.length }); i >= 0 {
		return designs[i], nil
	}
	if i := floats.MinIdx(p.waits); !math.IsInf(p.waits[i], 1) {
		return designs[i], nil
	}
	return nil, nil
}
