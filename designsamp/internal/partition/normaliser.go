// Package partition gives chains the factor Z^−L, by whichever treatment was
// chosen, and keeps the library behind it fit for the designs that they visit.
package partition

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Ignored names the treatment that leaves 1/Z out.
const Ignored = "ignored"

// Treatment says how 1/Z is obtained.
type Treatment struct {
	// Name is that of the designsamp.Reciprocal.
	Name string
	// With Series, 1/Z comes from Booth's series, and with LogZ from that
	// function. Otherwise it comes from the library's average.
	Series *library.Series
	LogZ   func(p []float64) float64
	// References and Size are nil and zero for automatic.
	References [][]float64
	Size       int
}

const (
	// firstRows is the size of a reference until its error asks for more.
	firstRows = 64
	// Tries is the number of random designs after which a prior is taken to allow none.
	Tries = 1 << 18
	// A new library covers this many random designs and, up to cornerParams
	// parameters, the corners. With more, the corners hold no weight.
	randomSites, cornerSites, cornerParams = 32, 48, 4
	// mostFirst bounds the references of a new library, and mostAdded those
	// that one look at the chains adds.
	mostFirst, mostAdded = 32, 4
)

// FirstRows is the size of a new reference, in rows.
func (t Treatment) FirstRows() int { return cmp.Or(simd.Blocks(t.Size), firstRows) }

// Normaliser is a treatment with its library.
type Normaliser struct {
	Treatment
	Library *library.Library
	// Basin, for paths that end on arrival, is the factor from Z_A to the weight of all that has settled there.
	Basin *basin.Fit
	// Power is L.
	Power int

	key     random.Key
	threads int
}

// FromRecipe samples the library of a recipe.
func FromRecipe(
	ctx context.Context, e *dynamics.Engine, key random.Key, threads int, t Treatment, recipe library.Recipe,
) (*Normaliser, error) {
	lib, err := library.New(ctx, e, key.Sub("library", 0), threads, recipe)
	return &Normaliser{Treatment: t, Library: lib, Power: 1, key: key, threads: threads}, err
}

// New checks the model's start, and samples a library that covers the design space.
func New(ctx context.Context, e *dynamics.Engine, key random.Key, threads int, t Treatment) (*Normaliser, error) {
	m := e.NewMachine(ctx, key.Sub("probes", 0))
	sites, err := m.AllowedDesigns(randomSites, Tries, func() []float64 { return e.Space.Uniform(m.Rand) })
	if err != nil {
		return nil, err
	}
	if len(sites) == 0 {
		return nil, errors.New("Model.Constraint and Model.LogPrior allow none of 262,144 random designs; " +
			"loosen them, or narrow the ranges around the allowed region")
	}
	recipe, err := t.firstRecipe(m, sites[0])
	if err != nil {
		return nil, err
	}
	z, err := FromRecipe(ctx, e, key, threads, t, recipe)
	if err != nil || !z.placesReferences() {
		return z, err
	}
	if len(e.Space.Free()) > cornerParams {
		return z, z.Library.Cover(sites, mostAdded)
	}
	corners, err := m.AllowedDesigns(cornerSites, cornerSites, func() []float64 { return e.Space.Corner(m.Rand) })
	if err != nil {
		return nil, err
	}
	slices.SortFunc(corners, slices.Compare)
	return z, z.Library.Cover(append(slices.CompactFunc(corners, slices.Equal), sites...), mostFirst)
}

// firstRecipe has the references that were asked for, or else the centre, or else the allowed design.
func (t Treatment) firstRecipe(m *dynamics.Machine, allowed []float64) (library.Recipe, error) {
	recipe := library.Recipe{Rows: t.FirstRows()}
	references := t.References
	if references == nil {
		centre, err := m.AllowedDesigns(1, 1, m.Space.Centre)
		if err != nil {
			return recipe, err
		}
		references = append(centre, allowed)[:1]
	}
	for _, p := range references {
		if err := m.CheckStart(p); err != nil {
			return recipe, err
		}
		recipe.References = append(recipe.References, library.Reference{Design: p, Start: m.Start})
	}
	return recipe, nil
}

// usesLibrary reports whether 1/Z comes from the library. It does not when it
// is given, or when there is only one design.
func (z *Normaliser) usesLibrary() bool {
	return z.LogZ == nil && len(z.Library.Machine.Space.Free()) > 0
}

func (z *Normaliser) placesReferences() bool { return z.usesLibrary() && z.References == nil }

// Work is the cost of one estimate, in the units of Engine.StepWork.
func (z *Normaliser) Work() float64 {
	if !z.usesLibrary() || z.Series != nil {
		return 0
	}
	return z.Library.Work()
}

// Estimator returns what draws the log of Z^−L for the chains that run on m.
func (z *Normaliser) Estimator(m *dynamics.Machine) func(p []float64) (float64, error) {
	inA := z.estimatorInA(m)
	return func(p []float64) (float64, error) {
		reciprocal, err := inA(p)
		if z.Basin != nil {
			reciprocal -= float64(z.Power) * z.Basin.At(p)
		}
		return reciprocal, err
	}
}

func (z *Normaliser) estimatorInA(m *dynamics.Machine) func(p []float64) (float64, error) {
	power := float64(z.Power)
	evaluator := z.Library.NewEvaluator(m)
	return func(p []float64) (float64, error) {
		m.Work += z.Work()
		switch {
		case z.LogZ != nil:
			logZ := z.LogZ(p)
			if !system.Finite(logZ) {
				return 0, fmt.Errorf("Model.LogZ gave %g at %s; return a finite number", logZ, m.Space.Format(p))
			}
			return -power * logZ, nil
		case !z.usesLibrary():
			return 0, nil
		case z.Series == nil:
			return -power * evaluator.Average(p), nil
		}
		series, err := evaluator.Prepare(*z.Series, p)
		sum := 0.0
		for l := 0; l < z.Power && err == nil; l++ { // the L estimates are independent
			var one float64
			one, _, err = series.Draw()
			sum += one
		}
		return sum, err
	}
}
