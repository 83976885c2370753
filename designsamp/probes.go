package designsamp

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// A Go function has no text to compare, so a run directory knows it by its
// values. The names and the points in this file are part of the format: with
// others, old directories would be refused.
const (
	probeInA      = "Model.InA"
	probeInB      = "Model.InB"
	probeLogPrior = "Model.LogPrior"
	probeLogZ     = "Model.LogZ"
	probeProposal = "Options.Proposal"
)

func energyName(term int) string { return fmt.Sprintf("Model.Energy[%d]", term) }

// probeStart takes the functions' values along fixed rays from the model's
// start, at fixed designs. It is the same for every seed and shard.
func probeStart(m Model, o Options, e *dynamics.Engine) (rundir.Fingerprints, error) {
	const designs, rays = 64, 16
	source, probes := rand.NewPCG(1, 2), rundir.Fingerprints{}
	uniform := func() float64 { return float64(source.Uint64()>>40) / (1 << 24) }
	machine := e.NewMachine(context.Background(), random.Key{})
	var tracks []Path
	for range designs {
		p := make([]float64, len(m.Design))
		for i, param := range e.Space {
			if u := uniform(); param.Values != nil {
				p[i] = param.Values[int(u*float64(len(param.Values)))]
			} else {
				p[i] = param.Min + float64(u*(param.Max-param.Min))
			}
		}
		prior, err := machine.LogPrior(dynamics.Rows(p))
		if err != nil {
			return nil, err
		}
		if m.LogPrior != nil {
			probes.Add(probeLogPrior, prior[0])
		}
		if math.IsInf(prior[0], -1) || len(tracks) == rays {
			continue
		}
		ray := Path{Design: m.named(p), Frames: make([][]float64, 12)}
		for _, x := range e.Start {
			direction := 2*uniform() - 1
			for j := range ray.Frames {
				ray.Frames[j] = append(ray.Frames[j], x+math.Ldexp(direction, j-7))
			}
		}
		tracks = append(tracks, ray)
	}
	probeAlong(probes, m, o, tracks)
	return probes, nil
}

// probePaths takes the functions' values along reactive paths, which reach the
// barrier and B where fixed rays may not.
func probePaths(m Model, o Options, c *rundir.Checkpoint) rundir.Fingerprints {
	probes := rundir.Fingerprints{}
	probeAlong(probes, m, o, savedPaths(m, c))
	return probes
}

func probeAlong(probes rundir.Fingerprints, m Model, o Options, tracks []Path) {
	rng := rand.New(rand.NewPCG(3, 4))
	each := func(name string, given bool, values func(frames [][]float64, p []float64) []float64) {
		if !given {
			return
		}
		probes.Add(name)
		for _, t := range tracks {
			var p []float64
			for _, param := range m.Design {
				p = append(p, t.Design[param.Name])
			}
			probes.Add(name, values(t.Frames, p)...)
		}
	}
	for i, term := range m.Energy {
		energy := term.spec.Energy
		each(energyName(i), energy != nil, func(frames [][]float64, p []float64) (values []float64) {
			for j := 0; j < len(frames); j += 1 + len(frames)/16 {
				values = append(values, orNaN(func() float64 { return energy(frames[j], p) }))
			}
			return values
		})
	}
	for name, in := range map[string]func(x, p []float64) bool{probeInA: m.InA, probeInB: m.InB} {
		each(name, in != nil, func(frames [][]float64, p []float64) []float64 {
			return []float64{orNaN(func() float64 { return firstBoundary(frames, func(x []float64) bool { return in(x, p) }) })}
		})
	}
	each(probeLogPrior, m.LogPrior != nil, func(_ [][]float64, p []float64) []float64 { return []float64{m.LogPrior(p)} })
	each(probeLogZ, o.Reciprocal == ExactZ, func(_ [][]float64, p []float64) []float64 { return []float64{m.LogZ(p)} })
	each(probeProposal, o.Proposal != nil, func(_ [][]float64, p []float64) []float64 {
		to := slices.Clone(p)
		logRatio := o.Proposal(rng, p, to)
		return append(to, logRatio)
	})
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
	inside, sign := in(frames[0]), 1.0
	if inside {
		sign = -1
	}
	j := slices.IndexFunc(frames, func(x []float64) bool { return in(x) != inside })
	if j < 1 {
		return sign * float64(len(frames))
	}
	x, t := make([]float64, len(frames[0])), 0.0
	for step := 0.5; step > 1e-6; step /= 2 {
		for i, from := range frames[j-1] {
			x[i] = from + (t+step)*(frames[j][i]-from)
		}
		if in(x) == inside {
			t += step
		}
	}
	return sign * (float64(j-1) + t)
}
