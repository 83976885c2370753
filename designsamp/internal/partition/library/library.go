// Package library estimates Z_A at any design from configurations sampled at
// reference designs. With several references, MBAR weighs the configurations.
// Only ratios of Z are known: the unit is Z at the first reference.
//
// A stored run keeps only the recipe, and samples its library again. So the
// random sequence here, with its keys, is part of the stored format.
package library

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition/mbar"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/internal/memory"
)

// Reference is a design to sample at, and a configuration in A to start from.
type Reference struct{ Design, Start []float64 }

// Recipe determines a library, given its engine and key.
type Recipe struct {
	References []Reference
	// Rows is the number of rows of configurations for each reference.
	Rows int
}

// The limits of a library.
const (
	MaxReferences = 48
	maxBytes      = 2 << 30
	// overhead allows for the copy that growing makes.
	overhead = 2
)

// Library holds the configurations. Evaluators may read it concurrently, but
// not while it grows.
type Library struct {
	Recipe
	// Machine is for the library's own work, and for its owner's between calls.
	Machine *dynamics.Machine

	*features
	key     random.Key
	threads int
	own     *Evaluator
	sets    []*set
	// free holds each reference's −ln Z.
	free []float64
	// table is nil unless it pays.
	table *table
	uncertainty
	box
}

// set is the configurations of one reference, as rows of features. Each lane
// is an independent Markov chain.
type set struct {
	sampler *equilibrium.Sampler
	rows    []simd.Row
}

// New samples the library of a recipe.
func New(ctx context.Context, e *dynamics.Engine, key random.Key, threads int, recipe Recipe) (*Library, error) {
	l := &Library{Machine: e.NewMachine(ctx, key), features: newFeatures(e), key: key, threads: threads}
	l.own = l.NewEvaluator(l.Machine)
	return l, l.Extend(recipe)
}

// Size is the number of configurations.
func (l *Library) Size() int { return len(l.References) * l.Rows * simd.Lanes }

// Settled reports whether the sampling of every reference reached equilibrium.
func (l *Library) Settled() bool {
	return !slices.ContainsFunc(l.sets, func(s *set) bool { return !s.sampler.Settled })
}

func (l *Library) bytes(r Recipe) float64 {
	return float64(len(r.References)) * float64(r.Rows) * simd.Lanes * 8 * float64(l.width+2*len(r.References))
}

// Extend grows the library to a recipe with more references or rows. The
// result is the same as that of New.
func (l *Library) Extend(r Recipe) error {
	if err := l.extend(r); err != nil {
		return err
	}
	return l.tabulate()
}

func (l *Library) extend(r Recipe) error {
	if size := l.bytes(r); size > maxBytes {
		return fmt.Errorf("the library would take %.1f GiB, and the limit is 2; "+
			"lower its size or the number of references", size/(1<<30))
	}
	if err := memory.Check("the library", overhead*l.bytes(r)-l.bytes(l.Recipe)); err != nil {
		return fmt.Errorf("%w; lower its size or the number of references", err)
	}
	l.Recipe = r
	l.table = nil
	l.sets = append(l.sets, make([]*set, len(r.References)-len(l.sets))...)
	if err := parallel.Do(len(l.sets), l.threads, l.fill); err != nil {
		return err
	}
	return l.solve()
}

func (l *Library) fill(k int) error {
	if l.sets[k] == nil {
		m := l.Machine.NewMachine(l.Machine.Context, l.key.Sub("reference", k))
		ref := l.References[k]
		sampler, err := equilibrium.New(m, dynamics.Rows(ref.Design), dynamics.Rows(ref.Start))
		l.sets[k] = &set{sampler: sampler}
		if err != nil {
			return err
		}
	}
	return l.collect(l.sets[k], l.Rows)
}

// collect brings a set up to n rows.
func (l *Library) collect(s *set, n int) error {
	extract := l.extractor(s.sampler.Machine())
	s.rows = slices.Grow(s.rows, n*l.width-len(s.rows))
	for len(s.rows) < n*l.width {
		if err := s.sampler.Next(); err != nil {
			return err
		}
		s.rows = s.rows[:len(s.rows)+l.width]
		extract(s.rows[len(s.rows)-l.width:], s.sampler.X)
	}
	return nil
}

// ErrApart means that two references share no configurations.
var ErrApart = errors.New("the library's references share no configurations, so their Z cannot be compared; " +
	"narrow the ranges, or add values between those of a discrete parameter")

// solve sets each configuration's log density under the mixture of references.
func (l *Library) solve() error {
	l.setDensity(func(int) float64 { return 0 })
	u, counts := make([][]float64, len(l.sets)), make([]int, len(l.sets))
	for k, ref := range l.References {
		l.own.exponents(ref.Design, l.sets)
		counts[k] = l.Rows * simd.Lanes
		u[k] = make([]float64, 0, l.Size())
		for i := range l.own.rows {
			for _, v := range &l.own.rows[i] {
				u[k] = append(u[k], -v)
			}
		}
	}
	if err := l.Machine.Context.Err(); err != nil {
		return err
	}
	density := func(i int) float64 { return -u[0][i] }
	l.free = []float64{0}
	if len(u) > 1 {
		free, logDen, err := mbar.Solve(u, counts)
		if errors.Is(err, mbar.ErrNoOverlap) {
			return ErrApart
		} else if err != nil {
			return err
		}
		l.free = free
		density = func(i int) float64 { return logDen[i] - math.Log(float64(l.Size())) }
	}
	l.setDensity(density)
	l.findBox()
	return l.prepareUncertainty(u, density)
}

// setDensity fills the last row of every configuration's features.
func (l *Library) setDensity(density func(i int) float64) {
	i := 0
	for _, s := range l.sets {
		for at := l.width - 1; at < len(s.rows); at += l.width {
			for lane := range simd.Lanes {
				s.rows[at][lane] = density(i)
				i++
			}
		}
	}
}
