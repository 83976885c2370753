package explore

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
)

const (
	// Each lane tries for naturalEach transitions, of which the most varied one in so many is kept.
	naturalEach = 6
	// It runs for naturalWaits transition times, or leastNaturalSteps, and as long again for each of the first
	// arrivals in its block. So where B is rare even at the soft energy, little is lost.
	naturalWaits, leastNaturalSteps = 64, 1 << 14
	// naturalValues bounds the memory of the transitions that one block gathers: 128 MiB.
	naturalValues = 1 << 24
)

// redraw replaces the survey's paths by natural transitions at the soft energy, under random designs.
// Unlike shots, those owe nothing to the paths before. It returns how many it could replace.
func (v *survey) redraw() (int, error) {
	if !v.chains.Config.Engine.Arriving() {
		return 0, nil
	}
	found := make([][]judge.Path, len(v.chains.Blocks))
	err := v.driver.Team.Each(func(i int) error {
		b := v.chains.Blocks[i]
		starts, designs, err := v.naturalStarts(b)
		if err != nil {
			return err
		}
		most := max(naturalWaits*int(v.chains.Steps()), leastNaturalSteps)
		found[i], err = natural(b.Worker(), starts, designs, most, v.chains.Config.Target.Patience)
		return err
	})
	if err != nil {
		return 0, err
	}
	chosen := varied(slices.Concat(found...), surveyors)
	for i, p := range chosen {
		v.chains.Adopt(paths.Place{Block: i % len(found), Lane: i / len(found)}, p)
	}
	return len(chosen), v.chains.Resettle(v.chains.Tuning.Settling)
}

// naturalStarts returns equilibrium in A under a random design in each lane, or under its own where that fails.
func (v *survey) naturalStarts(b paths.Block) (*equilibrium.Sampler, []simd.Row, error) {
	m, space := b.Worker(), v.home.Config.Target.Space
	own, x := withSoftness(b, v.goal), slices.Clone(b.View(0).Path.X(0))
	drawn, err := m.AllowedDesigns(simd.Lanes, partition.Tries, func() []float64 {
		return append(space.Uniform(m.Rand), v.goal)
	})
	if err != nil {
		return nil, nil, err
	}
	designs := slices.Clone(own)
	for lane, p := range drawn {
		simd.Scatter(designs, lane, p)
	}
	for lane, state := range m.Inspect(x, designs).State {
		if state != dynamics.InA {
			simd.CopyLane(designs, lane, own, lane)
		}
	}
	starts, err := equilibrium.New(m, designs, x)
	return starts, designs, err
}

// natural follows trajectories from A, and returns their transitions of up to patience steps.
// It gives up after most steps with none.
func natural(
	m *dynamics.Machine, starts *equilibrium.Sampler, designs []simd.Row, most, patience int,
) (found []judge.Path, err error) {
	const chunk = 32
	path, fresh, states := m.NewPath(chunk+1), m.NewPath(1), make([]simd.Row, chunk)
	var frames [simd.Lanes][]float64 // since the last in A
	var arrivals [simd.Lanes]int
	restart := func(lane int) error {
		err := starts.Next()
		copy(fresh.X(0), starts.X)
		m.Launch(fresh, designs)
		simd.CopyLane(path.Frames(0, 2), lane, fresh.Rows, lane)
		frames[lane] = simd.Gather(make([]float64, m.Coordinates), starts.X, lane)
		return err
	}
	for lane := 0; lane < simd.Lanes && err == nil; lane++ {
		err = restart(lane)
	}
	longest := min(patience*m.Coordinates, naturalValues/simd.Lanes/(naturalEach+1))
	for steps := 0; steps < most*(1+min(len(found), naturalEach)); steps += chunk {
		if err := cmp.Or(err, m.Context.Err()); err != nil || len(found) == naturalEach*simd.Lanes {
			return found, err
		}
		m.Grow(path, 1, 1, chunk, designs)
		m.Watch(states, path, 1, designs)
		var ended []int
		for lane := range frames {
			var end dynamics.State
			frames[lane], end = extend(frames[lane], path, states, lane)
			if end == dynamics.InB && arrivals[lane] < naturalEach {
				arrivals[lane]++
				found = append(found, judge.Path{
					Design: simd.Gather(make([]float64, len(designs)), designs, lane),
					Frames: slices.Collect(slices.Chunk(frames[lane], m.Coordinates)),
				})
			}
			if end != dynamics.Between || len(frames[lane]) > longest {
				ended = append(ended, lane)
			}
		}
		copy(path.Frames(0, 2), path.Frames(chunk, 2))
		for _, lane := range ended {
			err = cmp.Or(err, restart(lane))
		}
	}
	return found, err
}

// extend adds a lane's new frames to those since its last in A. It also returns any state that ends the trajectory.
func extend(frames []float64, p dynamics.Path, states []simd.Row, lane int) ([]float64, dynamics.State) {
	for j := range states {
		state := dynamics.State(states[j][lane])
		if state == dynamics.InA {
			frames = frames[:0]
		}
		x := p.X(1 + j)
		for i := range x {
			frames = append(frames, x[i][lane])
		}
		if state > dynamics.InA {
			return frames, state
		}
	}
	return frames, dynamics.Between
}

// varied picks up to n paths, each with its mean position as far as can be from those before, so a rare route is kept.
func varied(all []judge.Path, n int) (chosen []judge.Path) {
	means := make([][]float64, len(all))
	for i, p := range all {
		means[i] = make([]float64, len(p.Frames[0]))
		for _, x := range p.Frames {
			floats.AddScaled(means[i], 1/float64(len(p.Frames)), x)
		}
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(all))
	for range min(n, len(all)) {
		next := floats.MaxIdx(gaps)
		chosen = append(chosen, all[next])
		for i := range gaps {
			gaps[i] = min(gaps[i], floats.Distance(means[i], means[next], 2))
		}
		gaps[next] = -1
	}
	return chosen
}
