package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/arrival"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// arrivingArrays holds the designs and the transitions. The pasts belong to the tuning state.
func arrivingArrays(c sampler.Config, blocks []arrival.Snapshot) []rundir.Array {
	n, chains := c.Engine.Coordinates, len(blocks)*simd.Lanes
	chainAt := func(i int) *arrival.Chain { return &blocks[i/simd.Lanes].Chains[i%simd.Lanes] }
	frames := 0
	for i := range chains {
		for _, p := range chainAt(i).Paths {
			frames = max(frames, len(p.Frames)/(2*n)-p.Leave)
		}
	}
	designs := func(i int, into []float64) { copy(into, chainAt(i).Design) }
	positions := func(i int, into []float64) {
		for l, p := range chainAt(i).Paths {
			rest := into[l*frames*n:][:frames*n]
			for frame := range slices.Chunk(p.Frames[p.Leave*2*n:], 2*n) {
				copy(rest, frame[:n])
				rest = rest[n:]
			}
			rundir.Pad(rest)
		}
	}
	return []rundir.Array{
		{Name: rundir.Designs, Shape: []int{chains, len(c.Engine.Space)}, Get: designs},
		{Name: rundir.Positions, Shape: []int{chains, c.L, frames, n}, Get: positions},
	}
}

// arrivingBlocks is the inverse of arrivingArrays. Its paths are stale.
func arrivingBlocks(c sampler.Config, point *rundir.Checkpoint) ([]arrival.Snapshot, error) {
	designs, positions := point.Array(rundir.Designs), point.Array(rundir.Positions)
	if positions.Shape[0] != len(point.Random)*simd.Lanes {
		return nil, chain.ErrShape
	}
	m := c.Engine.NewMachine(context.Background(), random.Key{})
	blocks := make([]arrival.Snapshot, len(point.Random))
	for i := range blocks {
		b := &blocks[i]
		b.Stream, b.Noise = point.Random[i].ChaCha8, point.Random[i].Xoshiro
		for lane := range b.Chains {
			saved, values := &b.Chains[lane], make([]float64, positions.Width())
			saved.Design = make([]float64, designs.Width())
			designs.Get(i*simd.Lanes+lane, saved.Design)
			positions.Get(i*simd.Lanes+lane, values)
			for path := range slices.Chunk(values, len(values)/c.L) {
				frames := rundir.Unpadded(path)
				if !joinsStates(m, frames, saved.Design) {
					return nil, fmt.Errorf("a saved path of chain %d does not run from A to B, so the checkpoint is damaged. "+
						"Nothing was changed; restore it from a copy, or use another directory", i*simd.Lanes+lane)
				}
				saved.Paths = append(saved.Paths, arrival.Path{Frames: frames, Stale: true})
			}
		}
	}
	return blocks, nil
}

// joinsStates reports whether the first of some frames is in A and the last in B. The sampler takes that on trust.
func joinsStates(m *dynamics.Machine, frames, design []float64) bool {
	state := func(x []float64) dynamics.State { return m.Inspect(dynamics.Rows(x), dynamics.Rows(design)).State[0] }
	return state(frames[:m.Coordinates]) == dynamics.InA && state(frames[len(frames)-m.Coordinates:]) == dynamics.InB
}
