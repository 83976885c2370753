package goal

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Targets wants the design nearest to a given one, in units of each range, at which rates take given values.
// Where none does, it wants the least sum of the squared misses in their logarithms.
type Targets struct {
	products []string
	wanted   Point
	space    design.Space
}

// NewTargets checks the wanted rates.
func NewTargets(rates map[string]float64, near []float64, spec *system.Spec) (*Targets, error) {
	if len(rates) == 0 {
		return nil, errors.New(`there is no target; give a rate for some product, such as {"B": 1e-4}`)
	}
	t := &Targets{products: slices.Sorted(maps.Keys(rates)), wanted: Point{Design: near}, space: spec.Space}
	for _, name := range t.products {
		k := rates[name]
		switch {
		case !slices.Contains(spec.Products(), name):
			return nil, fmt.Errorf("a target names %q, which is not a product%s",
				name, formula.Suggest(name, spec.Products()))
		case !(k > 0 && system.Finite(k)):
			return nil, fmt.Errorf("the target for %s is %g; give a positive, finite rate", name, k)
		}
		t.wanted.Logs = append(t.wanted.Logs, math.Log(k))
	}
	return t, nil
}

// Products names the rates that have targets, in the order of Point.Logs.
func (t *Targets) Products() []string { return t.products }

// Wanted is the targets, and the given design.
func (t *Targets) Wanted() Point { return t.wanted }

// Height is minus the squared distance, less the stiffness times the squared misses.
func (t *Targets) Height(at, slopes Point, stiffness float64) float64 {
	floats.SubTo(slopes.Logs, t.wanted.Logs, at.Logs)
	misses := floats.Dot(slopes.Logs, slopes.Logs)
	floats.Scale(2*stiffness, slopes.Logs)
	for k, param := range t.space {
		slopes.Design[k] = 2 * (t.wanted.Design[k] - at.Design[k]) / estimate.Square(param.Max-param.Min)
	}
	return t.Ceiling(at.Design) - stiffness*misses
}

// Stiffnesses implements climb.Goal. The first lets the design slide along the targets, and
// the last leaves a miss under 0.1% wherever the whole ranges can change a rate by 10%.
func (t *Targets) Stiffnesses() []float64 { return []float64{1, 10, 100, 1e3, 1e4, 1e5} }

// NeedsRates implements climb.Goal.
func (t *Targets) NeedsRates() bool { return true }

// Shortfall is how much more the logs of the rates miss by and, where the targets are met, a part of any extra distance.
func (t *Targets) Shortfall(at, best Point) float64 {
	const perDistance, met = 0.25, 0.01 // 2% of a range then counts as 0.5% of a rate
	least := floats.Distance(best.Logs, t.wanted.Logs, 2)
	shortfall := max(floats.Distance(at.Logs, t.wanted.Logs, 2)-least, 0)
	if least < met {
		shortfall += perDistance * max(math.Sqrt(-t.Ceiling(at.Design))-math.Sqrt(-t.Ceiling(best.Design)), 0)
	}
	return shortfall
}

// Ceiling is the height of a design that meets the targets.
func (t *Targets) Ceiling(p []float64) (height float64) {
	for k, param := range t.space {
		height -= estimate.Square((p[k] - t.wanted.Design[k]) / (param.Max - param.Min))
	}
	return height
}

// NotFinite implements climb.Goal.
func (t *Targets) NotFinite(at Point) error {
	return fmt.Errorf("the rates at %s are not finite", t.space.Format(at.Design))
}
