package store

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// A Go function has no text to compare, so a run directory knows it by its
// values. The names and the points in this file are part of the format: with
// others, old directories would be refused.
const (
	NameInA      = "Model.InA"
	NameInB      = "Model.InB"
	NameLogPrior = "Model.LogPrior"
	NameLogZ     = "Model.LogZ"
	NameProposal = "Options.Proposal"
)

// NameEnergy is the name of an energy term.
func NameEnergy(term int) string { return fmt.Sprintf("Model.Energy[%d]", term) }

// fingerprintStart takes the functions' values along fixed rays from the model's
// start, at fixed designs. It is the same for every seed and shard.
func fingerprintStart(c sampler.Config) (rundir.Fingerprints, error) {
	const rays, designsForEachRay, frames, firstExponent = 16, 4, 12, -7
	e := c.Engine
	source := rand.NewPCG(1, 2)
	uniform := func() float64 { return float64(source.Uint64()>>40) / (1 << 24) }
	m := e.NewMachine(context.Background(), random.Key{})
	prints := rundir.Fingerprints{}
	var tracks []judge.Path
	for range designsForEachRay * rays {
		p := make([]float64, len(e.Space))
		for i, param := range e.Space {
			u := uniform()
			p[i] = param.Min + float64(u*(param.Max-param.Min))
			if param.Values != nil {
				p[i] = param.Values[int(u*float64(len(param.Values)))]
			}
		}
		prior, err := m.LogPrior(dynamics.Rows(p))
		if err != nil {
			return nil, err
		}
		if e.LogPrior != nil {
			prints.Add(NameLogPrior, prior[0])
		}
		if math.IsInf(prior[0], -1) || len(tracks) == rays {
			continue
		}
		ray := judge.Path{Design: p, Frames: make([][]float64, frames)}
		for _, particle := range e.Particles {
			for _, x := range particle.Position {
				direction := 2*uniform() - 1
				for k := range ray.Frames {
					ray.Frames[k] = append(ray.Frames[k], x+math.Ldexp(direction, firstExponent+k))
				}
			}
		}
		tracks = append(tracks, ray)
	}
	return addAlong(c, prints, tracks), nil
}

// fingerprint takes the functions' values along reactive paths, which reach the
// barrier and B where fixed rays may not.
func fingerprint(c sampler.Config, tracks []judge.Path) rundir.Fingerprints {
	return addAlong(c, rundir.Fingerprints{}, tracks)
}

func addAlong(c sampler.Config, prints rundir.Fingerprints, tracks []judge.Path) rundir.Fingerprints {
	const energies = 16 // of each track
	spec := c.Engine.Spec
	each := func(name string, given bool, values func(t judge.Path) []float64) {
		if !given {
			return
		}
		prints.Add(name)
		for _, t := range tracks {
			prints.Add(name, values(t)...)
		}
	}
	for i, term := range spec.Terms {
		each(NameEnergy(i), term.Energy != nil, func(t judge.Path) (values []float64) {
			for k := 0; k < len(t.Frames); k += 1 + len(t.Frames)/energies {
				values = append(values, orNaN(func() float64 { return term.Energy(t.Frames[k], t.Design) }))
			}
			return values
		})
	}
	for name, in := range map[string]func(x, p []float64) bool{NameInA: spec.InA, NameInB: spec.InB} {
		each(name, in != nil, func(t judge.Path) []float64 {
			inside := func(x []float64) bool { return in(x, t.Design) }
			return []float64{orNaN(func() float64 { return firstBoundary(t.Frames, inside) })}
		})
	}
	each(NameLogPrior, spec.LogPrior != nil, func(t judge.Path) []float64 { return []float64{spec.LogPrior(t.Design)} })
	z := c.Z
	each(NameLogZ, z.Name == "exact", func(t judge.Path) []float64 { return []float64{z.LogZ(t.Design)} })
	rng := rand.New(rand.NewPCG(3, 4))
	each(NameProposal, c.Proposal != nil, func(t judge.Path) []float64 {
		to := slices.Clone(t.Design)
		logRatio := c.Proposal(rng, t.Design, to)
		return append(to, logRatio)
	})
	return prints
}

// orNaN allows for a function that panics at positions that no run reaches.
func orNaN(f func() float64) (value float64) {
	defer func() {
		if recover() != nil {
			value = math.NaN()
		}
	}()
	return f()
}

// firstBoundary is the time, in frames, at which the straight lines between
// frames first cross a state's edge, or their number if they never do. It is
// negative if they start inside.
func firstBoundary(frames [][]float64, in func(x []float64) bool) float64 {
	inside := in(frames[0])
	sign := 1.0
	if inside {
		sign = -1
	}
	j := slices.IndexFunc(frames, func(x []float64) bool { return in(x) != inside })
	if j < 1 {
		return sign * float64(len(frames))
	}
	x := make([]float64, len(frames[0]))
	t := 0.0
	const resolution = 1e-6 // of the way between two frames; stored fingerprints depend on it
	for step := 0.5; step > resolution; step /= 2 {
		for i, from := range frames[j-1] {
			x[i] = from + (t+step)*(frames[j][i]-from)
		}
		if in(x) == inside {
			t += step
		}
	}
	return sign * (float64(j-1) + t)
}
