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

// The parts of a frame.
const positionPart, forcePart = 0, 1

// eachFrame pairs the positions or forces of every frame of the paths with their place in one chain's numbers.
func eachFrame(e *dynamics.Engine, all [][]simd.Row, part int, numbers []float64, f func([]simd.Row, []float64)) {
	n := e.Coordinates
	for _, rows := range all {
		for frame := range slices.Chunk(rows, 2*n) {
			f(frame[part*n:][:n], numbers[:n])
			numbers = numbers[n:]
		}
	}
}

func arraysOf(c sampler.Config, snap paths.Snapshot) []rundir.Array {
	if c.Engine.Arriving() {
		return arrivingArrays(c, snap.Arriving)
	}
	blocks, shape := slices.Clone(snap.Fixed), pathShape(c)
	frames := func(part int) func(int, []float64) {
		return func(i int, into []float64) {
			eachFrame(c.Engine, blocks[i/simd.Lanes].Paths, part, into, func(frame []simd.Row, numbers []float64) {
				simd.Gather(numbers, frame, i%simd.Lanes)
			})
		}
	}
	designs := func(i int, into []float64) { simd.Gather(into, blocks[i/simd.Lanes].Design, i%simd.Lanes) }
	return []rundir.Array{
		{Name: rundir.Designs, Shape: []int{shape[0], len(c.Engine.Space)}, Get: designs},
		{Name: rundir.Positions, Shape: shape, Get: frames(positionPart)},
		{Name: rundir.Forces, Shape: shape, Get: frames(forcePart)},
	}
}

// fixedBlocks puts the format's own records into the blocks of the tuning state, or if there are none into new ones.
func fixedBlocks(blocks []chain.Snapshot, c sampler.Config, point *rundir.Checkpoint) ([]chain.Snapshot, error) {
	parts := map[string]int{rundir.Positions: positionPart, rundir.Forces: forcePart}
	if blocks == nil {
		blocks = make([]chain.Snapshot, len(point.Random))
		delete(parts, rundir.Forces)
	}
	for name := range parts {
		if !slices.Equal(point.Array(name).Shape, pathShape(c)) {
			return nil, chain.ErrShape
		}
	}
	if len(blocks) != len(point.Random) {
		return nil, chain.ErrShape
	}
	e := c.Engine
	p := make([]float64, len(e.Space))
	values := make([]float64, point.Array(rundir.Positions).Width())
	for i := range blocks {
		b := &blocks[i]
		b.Stream, b.Noise = point.Random[i].ChaCha8, point.Random[i].Xoshiro
		b.Design = make([]simd.Row, len(p))
		for range c.L {
			b.Paths = append(b.Paths, e.NewPath(e.Steps).Rows)
		}
		for lane := range simd.Lanes {
			point.Array(rundir.Designs).Get(i*simd.Lanes+lane, p)
			simd.Scatter(b.Design, lane, p)
			for name, part := range parts {
				point.Array(name).Get(i*simd.Lanes+lane, values)
				eachFrame(e, b.Paths, part, values, func(frame []simd.Row, numbers []float64) {
					simd.Scatter(frame, lane, numbers)
				})
			}
		}
	}
	return blocks, nil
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
		first := slices.Clone(rundir.Unpadded(values[:frames*coordinates]))
		p.Frames = slices.Collect(slices.Chunk(first, coordinates))
		sample = append(sample, p)
	}
	return sample
}
