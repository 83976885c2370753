package designsamp

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// nowhere is a state that holds no configuration.
const nowhere = "1 < 0"

// anyThermostat stands in for the dynamics of a molecule whose formulas are only evaluated.
var anyThermostat = Thermostat{Kelvin: 300, CollisionRate: 1}

// withMachine calls f with a machine of the model and the rows of a design,
// after checking the size of each configuration. literal is as in system.Spec.
func (m Model) withMachine(
	d Design, frames [][]float64, literal bool, f func(*dynamics.Machine, []simd.Row) error,
) error {
	if m.molecular() { // as ReadOpenMM leaves it, with no states or dynamics
		m.Dynamics = cmp.Or[Dynamics](m.Dynamics, anyThermostat)
		if m.A+m.B == "" && m.InA == nil && m.InB == nil {
			m.A, m.B = "0 < 1", nowhere
		}
	}
	e, err := m.compileAs(context.Background(), "", literal)
	if err != nil {
		return err
	}
	p, err := d.in(e.Space, "design")
	if err != nil {
		return err
	}
	for j, x := range frames {
		if len(x) != e.Coordinates {
			return fmt.Errorf("configuration %d has %d coordinates, but the model has %d", j, len(x), e.Coordinates)
		}
	}
	return parallel.Protect(func() error { return f(e.NewMachine(context.Background(), random.Key{}), dynamics.Rows(p)) })
}

// Evaluate returns the value of a formula in each frame of a path, under the
// path's design. The formula sees what a state sees, so "energy" is the
// potential energy, and model.B is 1 in B. Here and in every helper that takes
// a Design, a parameter that is left out is at the middle of its range.
//
// If a value is not finite, all are returned with an error that names the first such frame.
func Evaluate(model Model, path Path, formula string) (values []float64, err error) {
	err = model.withMachine(path.Design, path.Frames, false, func(m *dynamics.Machine, design []simd.Row) error {
		values, err = observeFrames(m, design, path.Frames, formula)
		j := slices.IndexFunc(values, func(v float64) bool { return !system.Finite(v) })
		if j < 0 {
			return err
		}
		return fmt.Errorf("%q is %g in frame %d%s", formula, values[j], j, blame(m, path.Frames[j], design))
	})
	return values, err
}

// evaluate is Evaluate, for callers that can take values that are not finite.
func evaluate(model Model, path Path, formula string) ([]float64, error) {
	values, err := Evaluate(model, path, formula)
	if values != nil {
		return values, nil
	}
	return nil, err
}

// blame ends the message about a value that is not finite at x, with the cause if one is found.
func blame(m *dynamics.Machine, x []float64, design []simd.Row) string {
	if !system.Finite(x...) {
		return ", where a coordinate is not finite"
	}
	fault := m.Explain(x, simd.Gather(make([]float64, len(design)), design, 0))
	if fault == "" {
		return ""
	}
	return ". " + fault
}

func observeFrames(m *dynamics.Machine, design []simd.Row, frames [][]float64, formula string) ([]float64, error) {
	observe, err := m.Observe(formula)
	if err != nil {
		return nil, err
	}
	return mapFrames(m, frames, func(x []simd.Row) [simd.Lanes]float64 { return observe(x, design) }), nil
}

// mapFrames puts the frames in the lanes, a batch at a time, and gathers what f finds for each.
func mapFrames[T any](m *dynamics.Machine, frames [][]float64, f func(x []simd.Row) [simd.Lanes]T) (found []T) {
	x := dynamics.Rows(m.Start)
	for batch := range slices.Chunk(frames, simd.Lanes) {
		for lane, frame := range batch {
			simd.Scatter(x, lane, frame)
		}
		row := f(x)
		found = append(found, row[:len(batch)]...)
	}
	return found
}

// Forces returns the potential energy at the positions x, and −∂U/∂x. At a
// removable singularity, such as r = 0 in r^2*(r - 2)^2, they are the limits.
// If one is not finite, as for coincident atoms, they are returned with an error that names the term.
func Forces(model Model, design Design, x []float64) (energy float64, forces []float64, err error) {
	err = model.withMachine(design, [][]float64{x}, true, func(m *dynamics.Machine, p []simd.Row) error {
		energy, forces = m.Limit(x, p)
		if !system.Finite(energy) || !system.Finite(forces...) {
			return fmt.Errorf("the energy or a force is not finite at these positions%s", blame(m, x, p))
		}
		return nil
	})
	return energy, forces, err
}
