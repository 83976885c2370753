package designsamp

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/lists"
)

// compile checks the model and returns its engine.
func (m Model) compile(backend string) (*dynamics.Engine, error) {
	return m.compileAs(context.Background(), backend, false)
}

// compileAs is compile, with a choice of system.Spec.Compiling and system.Spec.Literal.
func (m Model) compileAs(compiling context.Context, backend string, literal bool) (*dynamics.Engine, error) {
	chosen, err := simd.Choose(backend)
	if err != nil {
		return nil, err
	}
	if m.Dynamics == nil && m.molecular() {
		return nil, errors.New("Model.Dynamics is not set; give Thermostat{Kelvin, CollisionRate, Dt}")
	}
	if m.Dynamics == nil {
		return nil, errors.New("Model.Dynamics is not set; give Langevin{KT, Friction, Dt} or Brownian{KT, Friction, Dt}")
	}
	spec := system.Spec{
		Dim: m.Dim, Constants: m.Constants, Groups: m.Groups, Box: m.Box, TObs: m.TObs, Rivals: m.Rivals,
		A: m.A, B: m.B, InA: m.InA, InB: m.InB, Guide: m.Guide, Constraint: m.Constraint, LogPrior: m.LogPrior,
		Weights: m.Weights, Frozen: m.Frozen, Literal: literal, Compiling: compiling,
	}
	spec.KT, spec.Friction, spec.Dt, spec.Inertial = m.Dynamics.settings()
	if err := m.specifyMolecule(&spec); err != nil {
		return nil, err
	}
	for _, p := range m.Particles {
		spec.Particles = append(spec.Particles, system.Particle(p))
	}
	spec.Terms = m.termSpecs()
	spec.Space, err = m.space()
	if err != nil {
		return nil, err
	}
	s, err := system.New(spec)
	if err != nil {
		return nil, err
	}
	return dynamics.New(s, chosen), nil
}

func (m Model) space() (design.Space, error) {
	return design.NewSpace(lists.Map(m.Design, func(p Param) design.Param { return design.Param(p) }))
}

// over returns base with the values that d names put in; field is d's name in errors.
func (d Design) over(base []float64, space design.Space, field string) ([]float64, error) {
	values := slices.Clone(base)
	names := space.Names()
	for _, name := range slices.Sorted(maps.Keys(d)) {
		i := slices.Index(names, name)
		switch {
		case i < 0:
			return nil, fmt.Errorf("%s: the model has no parameter %q%s", field, name, formula.Suggest(name, names))
		case !system.Finite(d[name]):
			return nil, fmt.Errorf("%s: %s is %g; make it finite", field, name, d[name])
		}
		values[i] = d[name]
	}
	return values, nil
}

// in returns d as values in the model's order. A parameter that d leaves out
// is at the middle of its range, and one outside its range is an error.
func (d Design) in(space design.Space, field string) ([]float64, error) {
	values, err := d.over(space.Centre(), space, field)
	for i, v := range values {
		p := space[i]
		switch {
		case p.Contains(v):
		case p.Values != nil:
			return nil, fmt.Errorf("%s: %s is %g, but its values are %v", field, p.Name, v, p.Values)
		default:
			return nil, fmt.Errorf("%s: %s is %g, outside its range from %g to %g; "+
				"widen the range in Model.Design to go there", field, p.Name, v, p.Min, p.Max)
		}
	}
	return values, err
}
