package sampler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// FirstRows is the size of a reference, in rows: that asked for, or else one
// that serves until its error asks for more.
func (c *Config) FirstRows() int { return cmp.Or(simd.Blocks(c.LibrarySize), 64) }

// NewLibrary checks the model's start, and samples a library that covers the design space.
func NewLibrary(ctx context.Context, c Config) (*library.Library, error) {
	m := c.Engine.NewMachine(ctx, c.Key.Sub("probes", 0))
	probes, err := m.AllowedDesigns(32, 1<<18, func() []float64 { return c.Space.Uniform(m.Rand) })
	if err != nil {
		return nil, err
	}
	if len(probes) == 0 {
		return nil, errors.New("Model.Constraint and Model.LogPrior allow none of 262,144 random designs; loosen them, or narrow the ranges around the allowed region")
	}
	references := c.References
	if references == nil {
		if references, err = m.AllowedDesigns(1, 1, c.Space.Centre); references == nil {
			references = probes[:1]
		}
	}
	recipe := library.Recipe{Rows: c.FirstRows()}
	for _, p := range references {
		err = errors.Join(err, m.CheckStart(p))
		if recipe.References = append(recipe.References, library.Reference{Design: p, Start: m.Start}); err != nil {
			return nil, err
		}
	}
	lib, err := library.New(ctx, c.Engine, c.Key.Sub("library", 0), c.Threads, recipe)
	if err != nil || c.References != nil || !c.usesLibrary() {
		return lib, err
	}
	// In many dimensions the corners hold no weight, and the warm-up adds
	// references where the chains go.
	if len(c.Space.Free()) > 4 {
		return lib, lib.Cover(probes, 4)
	}
	corners, err := m.AllowedDesigns(48, 48, func() []float64 { return c.Space.Corner(m.Rand) })
	if err != nil {
		return nil, err
	}
	slices.SortFunc(corners, slices.Compare)
	return lib, lib.Cover(append(slices.CompactFunc(corners, slices.Equal), probes...), 32)
}

// usesLibrary reports whether 1/Z comes from the library. It does not when it
// is given, or when there is only one design.
func (c *Config) usesLibrary() bool { return c.LogZ == nil && len(c.Space.Free()) > 0 }

func (c *Config) libraryWork(lib *library.Library) float64 {
	if !c.usesLibrary() || c.Series != nil {
		return 0
	}
	return lib.Work()
}

// Estimator returns the estimator of Z^−L for the chains that run on m.
func (c *Config) Estimator(lib *library.Library, m *dynamics.Machine) chain.Reciprocal {
	power, e := float64(c.L), lib.NewEvaluator(m)
	return func(p []float64) (float64, error) {
		m.Work += c.libraryWork(lib)
		switch {
		case c.LogZ != nil:
			logZ := c.LogZ(p)
			if !system.Finite(logZ) {
				return 0, fmt.Errorf("Model.LogZ gave %g at %s; return a finite number", logZ, c.Space.Format(p))
			}
			return -power * logZ, nil
		case !c.usesLibrary():
			return 0, nil
		case c.Series == nil:
			return -power * e.Average(p), nil
		}
		series, err := e.Prepare(*c.Series, p)
		sum := 0.0
		for l := 0; l < c.L && err == nil; l++ { // the L estimates are independent
			var estimate float64
			estimate, _, err = series.Draw()
			sum += estimate
		}
		return sum, err
	}
}

// coverDraws adds references where the chains have been, and reports whether it did.
func (s *Sampler) coverDraws(designs [][]float64) (bool, error) {
	if !s.usesLibrary() || s.References != nil {
		return false, nil
	}
	before := len(s.Library.References)
	err := s.Library.Cover(designs, before+4)
	return len(s.Library.References) > before, err
}

// GrowLibrary adds configurations until the library's error on every parameter
// is under half of wanted, the error that the run will reach.
func (c *Config) GrowLibrary(lib *library.Library, designs [][]float64, wanted []float64) error {
	for grew := c.usesLibrary() && c.LibrarySize == 0; grew; {
		excess := 0.0
		for i, e := range lib.Audit(designs, c.L).Error {
			if wanted[i] > 0 {
				excess = max(excess, 4*e*e/(wanted[i]*wanted[i]))
			}
		}
		if excess <= 1 {
			break
		}
		var err error
		if grew, err = lib.Grow(min(1.3*excess, 16)); err != nil {
			return err
		}
	}
	return nil
}
