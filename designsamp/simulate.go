package designsamp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/physics/jump"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/memory"
)

// maxSimulated is the most coordinates, over all frames, that Simulate returns.
const maxSimulated = 1e8

// simulatedBytes is the memory for each of those: 8 bytes, and a quarter more for the rounding up of allocations.
const simulatedBytes = 10

// Simulate returns one natural trajectory of the given duration, from
// equilibrium in A. Of the options it reads Seed, Shard, Backend, Progress, TimeLimit, and
// Thin as the number of time steps between frames. A large model gets only a brief
// burn-in, and a note says if that was too brief.
//
// If the trajectory crosses a jump in the energy, it is returned with an error
// that names the term. If ctx ends or the time limit passes, the frames so far
// are returned with an error that wraps that of the context.
func Simulate(ctx context.Context, model Model, design Design, duration float64, options Options) (Path, error) {
	watch, stop := clock.Start(ctx, options.TimeLimit)
	defer stop()
	path, err := protect(func() (Path, error) { return simulatePath(watch, model, design, duration, options) })
	return path, watch.Explain(err, "the trajectory's end")
}

func simulatePath(
	watch clock.Clock, model Model, design Design, duration float64, options Options,
) (path Path, err error) {
	if err := options.check(); err != nil {
		return path, err
	}
	checked, err := model.preflight(watch, options, use{fixed: design, single: true, natural: true})
	if err != nil {
		return path, err
	}
	e, err := checked.compileAs(watch.Overdue, options.Backend, false)
	if err != nil {
		return path, err
	}
	noteIfSlow(e.Backend)
	p, err := design.in(e.Space, "design")
	if err != nil {
		return path, err
	}
	_, _, stated, _ := model.Dynamics.settings() // Thin counts these steps, though each may be taken in parts
	every := max(options.Thin, 1) * int(math.Round(stated/e.Dt))
	frames := math.Round(duration / e.Dt / float64(every))
	if !(frames >= 1 && frames*float64(e.Coordinates+3) <= maxSimulated) {
		return path, fmt.Errorf("a duration of %g is %g frames; give at least one, "+
			"and raise Options.Thin to keep them under 1e8 numbers in all", duration, frames)
	}
	if err := memory.Check("the trajectory", frames*float64(e.Coordinates+3)*simulatedBytes); err != nil {
		return path, fmt.Errorf("%w; shorten it, or raise Options.Thin", err)
	}
	path = Path{Dim: e.Dim, Dt: e.Dt * float64(every), Design: model.named(p)}
	report, done := options.reporter(model)
	defer done()
	m := e.NewMachine(watch.Limited, random.Root(options.Seed, options.Shard).Sub("simulate", 0))
	path.Frames, err = simulate(m, p, int(frames), every, report)
	return path.from(origin{model: model}), err
}

// reportEvery is the number of time steps between reports, which then cost next to nothing.
const reportEvery = 1024

func simulate(
	m *dynamics.Machine, at []float64, n, every int, progress func(stage string, fraction float64),
) (frames [][]float64, err error) {
	progress("burn-in", 0)
	if err := m.CheckStart(at); err != nil {
		return nil, err
	}
	design := dynamics.Rows(at)
	p := m.NewPath(2)
	eased := dynamics.Rows(m.Start)
	m.Ease(eased, design)
	m.Solo()
	start, err := equilibrium.New(m, design, eased)
	if err != nil {
		return nil, err
	}
	if m.Staged && !start.Settled {
		display.Note("The start had not settled in A after a brief burn-in, so discard the beginning of this trajectory.")
	}
	copy(p.X(0), start.X)
	m.Launch(p, design)
	frames = make([][]float64, 0, n+1)
	ahead := make([]float64, m.Coordinates)
	jumps := jump.New(m.Context, m.Engine)
	for step := 0; step <= n*every && !m.Cancelled(); step++ {
		if step%reportEvery == 0 {
			progress("trajectory", float64(step)/float64(n*every))
		}
		if step%every == 0 {
			x := simd.Gather(make([]float64, m.Coordinates), p.X(0), 0)
			frames = append(frames, x)
			if !system.Finite(x...) {
				report := jumps.Report()
				if report != "" {
					return nil, errors.New(report)
				}
				return nil, fmt.Errorf("the trajectory is not finite by t = %g: %s", float64(step)*m.Dt, dynamics.Reason(m.Fault))
			}
		}
		jumps.Follow(p.X(0), design)
		m.Grow(p, 1, 1, 1, design)
		if !system.Finite(simd.Gather(ahead, p.X(2), 0)...) {
			m.Witness(p, 2, 0, design)
		}
		copy(p.Frames(0, 2), p.Frames(1, 2))
	}
	report := jumps.Report()
	if report != "" {
		return frames, errors.New(report)
	}
	return frames, m.Context.Err()
}
