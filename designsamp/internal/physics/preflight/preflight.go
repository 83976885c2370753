// Package preflight looks at a model before any work on it. It refuses one whose results would mean nothing, and
// chooses the time step where the user has not. It knows no method of sampling.
//
// Its random numbers do not depend on the user's seed, so every run of one question gets the same verdict and step.
package preflight

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Use says what a model is wanted for.
type Use struct {
	// Pinned holds the values of the parameters that will not vary, by name.
	Pinned map[string]float64
	// Reaction is set if trajectories must reach a product.
	Reaction bool
	// Precision, unless zero, asks for a time step whose bias is below that relative error.
	// With zero, the model's step is the user's choice.
	Precision float64
}

// Check returns the time step to use, which divides the engine's, or the reason for refusing the model.
func Check(ctx context.Context, e *dynamics.Engine, use Use) (dt float64, err error) {
	if use.Reaction {
		if err := e.CheckPossible(); err != nil {
			return 0, err
		}
	}
	p, err := newProbe(ctx, e, use.Pinned)
	if p == nil {
		return e.Dt, cmp.Or(context.Cause(ctx), err)
	}
	dt = e.Dt
	if use.Precision == 0 {
		err = p.checkStep()
	} else {
		dt = p.chooseStep(use.Precision)
	}
	if err == nil && use.Reaction {
		err = p.checkConfined()
	}
	if ctx.Err() != nil { // the measurements were cut short
		return 0, context.Cause(ctx)
	}
	return dt, err
}

var identifier = regexp.MustCompile(`[\pL_][\pL\pN_]*`)

// CheckRead fails if one of the named parameters is read neither by the model nor by goal, a formula of its rates.
func CheckRead(e *dynamics.Engine, names []string, goal string) error {
	inGoal := identifier.FindAllString(goal, -1)
	for _, name := range e.Unread() {
		if slices.Contains(names, name) && !slices.Contains(inGoal, name) {
			return fmt.Errorf("Model.Design: no energy term, state or constraint reads the parameter %s, "+
				"so it changes nothing; use it in a formula, or remove it. "+
				"A design cannot change the temperature, friction or masses", name)
		}
	}
	return nil
}

// probe holds a design in each lane, and a thermal configuration of A under it.
type probe struct {
	*dynamics.Machine
	x, design []simd.Row
}

const (
	// largeModel is the number of coordinates beyond which only one lane is probed, so that the checks take about a second.
	largeModel = 300
	// mostWork ends a search that could be long, after about a second. It is in the units of Machine.Work.
	mostWork = 4e9
)

// newProbe returns nil if the model's start is at fault under every design that it tries.
// The caller's own checks then say why.
func newProbe(ctx context.Context, e *dynamics.Engine, pinned map[string]float64) (*probe, error) {
	m := e.NewMachine(ctx, random.Root(0, 0).Sub("preflight", 0))
	designs, err := startable(m, pinned)
	if len(designs) == 0 || err != nil {
		return nil, err
	}
	if e.Coordinates > largeModel {
		m.Solo()
	}
	p := &probe{Machine: m, design: simd.Cycle(designs[:min(len(designs), m.Lanes())], 0)}
	if len(e.Funcs) > 0 { // a wrong gradient would pass for a stiff one
		if err := m.CheckStart(designs[0]); err != nil {
			return nil, err
		}
	}
	p.x, err = equilibrium.Warm(m, p.design)
	if err != nil {
		return nil, err
	}
	for lane := m.Lanes(); lane < simd.Lanes; lane++ {
		simd.CopyLane(p.x, lane, p.x, 0)
	}
	return p, nil
}

// startable lists the middle of the design space and some corners, where they are allowed and the start is in A.
// If no corner is allowed, it lists other designs.
func startable(m *dynamics.Machine, pinned map[string]float64) ([][]float64, error) {
	const corners, tries = 2 * simd.Lanes, 256
	names := m.Space.Names()
	drawn := 0
	allowed, err := m.AllowedDesigns(simd.Lanes, tries, func() []float64 {
		drawn++
		design := m.Space.Uniform(m.Rand)
		if drawn == 1 {
			design = m.Space.Centre()
		} else if drawn <= corners {
			design = m.Space.Corner(m.Rand)
		}
		for name, value := range pinned {
			design[slices.Index(names, name)] = value
		}
		return design
	})
	if len(allowed) == 0 || err != nil {
		return nil, err
	}
	design, x := simd.Cycle(allowed, 0), dynamics.Rows(m.Start)
	m.Ease(x, design)
	states := m.Inspect(x, design).State
	var designs [][]float64
	for lane, d := range allowed {
		if states[lane] == dynamics.InA {
			designs = append(designs, d)
		}
	}
	return designs, m.Context.Err()
}

// describe names a lane's design for a message, if the model has parameters.
func (p *probe) describe(lane int) string {
	if len(p.Space) == 0 {
		return ""
	}
	return " for " + p.Space.Format(simd.Gather(make([]float64, len(p.Space)), p.design, lane))
}

// moved returns x + t·direction.
func moved(x, direction []simd.Row, t float64) []simd.Row {
	y := slices.Clone(x)
	for i := range y {
		for lane, d := range &direction[i] {
			y[i][lane] += t * d
		}
	}
	return y
}
