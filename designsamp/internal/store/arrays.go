package store

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

func pathShape(c sampler.Config) []int {
	return []int{c.Team.Blocks() * simd.Lanes, c.L, c.Engine.Steps + 1, c.Engine.Coordinates}
}

// part selects the positions or the forces of a frame.
type part func(p dynamics.Path, frame int) []simd.Row

// eachFrame pairs the rows of every frame of the paths with that frame's place in one chain's numbers.
func eachFrame(e *dynamics.Engine, all []dynamics.Path, rows part, numbers []float64, f func([]simd.Row, []float64)) {
	for _, p := range all {
		for j := range e.Steps + 1 {
			f(rows(p, j), numbers[:e.Coordinates])
			numbers = numbers[e.Coordinates:]
		}
	}
}

func arraysOf(r *sampler.Run) []rundir.Array {
	e := r.Config.Engine
	blocks := r.Paths.Blocks
	shape := pathShape(r.Config)
	frames := func(rows part) func(int, []float64) {
		return func(i int, into []float64) {
			eachFrame(e, blocks[i/simd.Lanes].Paths, rows, into, func(frame []simd.Row, numbers []float64) {
				simd.Gather(numbers, frame, i%simd.Lanes)
			})
		}
	}
	designs := func(i int, into []float64) { simd.Gather(into, blocks[i/simd.Lanes].Design, i%simd.Lanes) }
	return []rundir.Array{
		{Name: rundir.Designs, Shape: []int{shape[0], len(e.Space)}, Get: designs},
		{Name: rundir.Positions, Shape: shape, Get: frames(dynamics.Path.X)},
		{Name: rundir.Forces, Shape: shape, Get: frames(dynamics.Path.G)},
	}
}

// fillBlocks puts the format's own records into the blocks.
func fillBlocks(blocks []chain.Snapshot, c sampler.Config, point *rundir.Checkpoint, withForces bool) error {
	parts := map[string]part{rundir.Positions: dynamics.Path.X}
	if withForces {
		parts[rundir.Forces] = dynamics.Path.G
	}
	for name := range parts {
		if !slices.Equal(point.Array(name).Shape, pathShape(c)) {
			return chain.ErrShape
		}
	}
	if len(blocks) != c.Team.Blocks() || len(blocks) != len(point.Random) {
		return chain.ErrShape
	}
	e := c.Engine
	p := make([]float64, len(e.Space))
	values := make([]float64, point.Array(rundir.Positions).Width())
	for i := range blocks {
		b := &blocks[i]
		b.Stream, b.Noise = point.Random[i].ChaCha8, point.Random[i].Xoshiro
		b.Design = make([]simd.Row, len(p))
		all := make([]dynamics.Path, c.L)
		for l := range all {
			all[l] = e.NewPath(e.Steps)
			b.Paths = append(b.Paths, all[l].Rows)
		}
		for lane := range simd.Lanes {
			point.Array(rundir.Designs).Get(i*simd.Lanes+lane, p)
			simd.Scatter(b.Design, lane, p)
			for name, rows := range parts {
				point.Array(name).Get(i*simd.Lanes+lane, values)
				eachFrame(e, all, rows, values, func(frame []simd.Row, numbers []float64) { simd.Scatter(frame, lane, numbers) })
			}
		}
	}
	return nil
}

// savedPaths copies the first path of the first few chains.
func savedPaths(c *rundir.Checkpoint) (sample []judge.Path) {
	designs, positions := c.Array(rundir.Designs), c.Array(rundir.Positions)
	chains := 0
	for _, shard := range c.Shards {
		chains += shard.Chains
	}
	frames, coordinates := positions.Shape[2], positions.Shape[3]
	values := make([]float64, positions.Width())
	for i := range min(paths.Kept, chains, positions.Shape[0]) {
		p := judge.Path{Design: make([]float64, designs.Width())}
		designs.Get(i, p.Design)
		positions.Get(i, values)
		p.Frames = slices.Collect(slices.Chunk(slices.Clone(values[:frames*coordinates]), coordinates))
		sample = append(sample, p)
	}
	return sample
}
