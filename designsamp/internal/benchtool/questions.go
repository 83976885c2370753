package main

import (
	"context"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/partition/mbar"
)

func backends(struct{}) ([]simd.Backend, error) { return simd.Available(), nil }

type evaluation struct {
	Energy float64
	Forces []float64
}

func forces(in struct {
	Model  model
	Design ds.Design
	Frames [][]float64
}) (out []evaluation, err error) {
	for _, x := range in.Frames {
		energy, f, err := ds.Forces(in.Model.Model, in.Design, x)
		if err != nil {
			return nil, err
		}
		out = append(out, evaluation{energy, f})
	}
	return out, nil
}

// energies follows a path, and so keeps its neighbour lists from frame to frame.
func energies(in struct {
	Model model
	Path  ds.Path
}) ([]float64, error) {
	return ds.Evaluate(in.Model.Model, in.Path, "energy")
}

// job is a model with the options to run it.
type job struct {
	Model   model
	Options ds.Options
}

func (j job) quietly() ds.Options {
	j.Options.Progress = func(ds.Progress) {}
	return j.Options
}

func simulate(in struct {
	job
	Duration float64
}) ([][]float64, error) {
	path, err := ds.Simulate(context.Background(), in.Model.Model, nil, in.Duration, in.quietly())
	return path.Frames, err
}

// timed is a result with the seconds that the whole call took.
type timed[T any] struct {
	Result  T
	Seconds float64
}

func clock[T any](call func() (T, error)) (timed[T], error) {
	began := time.Now()
	result, err := call()
	return timed[T]{result, time.Since(began).Seconds()}, err
}

func sample(in job) (timed[*ds.Run], error) {
	return clock(func() (*ds.Run, error) { return ds.Sample(context.Background(), in.Model.Model, in.quietly()) })
}

func landscape(in job) (timed[*ds.LandscapeResult], error) {
	return clock(func() (*ds.LandscapeResult, error) {
		return ds.Landscape(context.Background(), in.Model.Model, nil, nil, in.quietly())
	})
}

// jobAt is a job at one design.
type jobAt struct {
	job
	Design ds.Design
}

func rate(in jobAt) (timed[*ds.RateResult], error) {
	return clock(func() (*ds.RateResult, error) {
		return ds.Rate(context.Background(), in.Model.Model, in.Design, in.quietly())
	})
}

func mechanism(in jobAt) (*ds.MechanismResult, error) {
	return ds.Mechanism(context.Background(), in.Model.Model, in.Design, nil, in.quietly())
}

// paths returns the last reactive paths of runs with successive seeds. Each
// comes from another chain, so they are independent.
func paths(in struct {
	job
	Count int
}) (out [][][]float64, err error) {
	for ; len(out) < in.Count; in.Options.Seed++ {
		run, err := sample(in.job)
		if err != nil {
			return nil, err
		}
		for _, p := range run.Result.Paths {
			out = append(out, p.Frames)
		}
	}
	return out, nil
}

func summarize(in struct{ Chains [][]float64 }) (stats.Summary, error) {
	return stats.Summarize(in.Chains), nil
}

type solution struct{ F, LogDenominators []float64 }

func solveMBAR(in struct {
	U [][]float64
	N []int
}) (s solution, err error) {
	s.F, s.LogDenominators, err = mbar.Solve(in.U, in.N)
	return s, err
}
