package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/physics/preflight"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// use says what a call wants of a model. The zero value is its reaction, at every design.
type use struct {
	// fixed holds parameters that do not vary. If single is set, the others do not either, and are at their middles.
	fixed  Design
	single bool
	// goal is a formula of the rates and parameters, in place of Options.Of.
	goal string
	// natural is set if trajectories need not reach a product.
	natural bool
	// precision is the relative error that is asked for, or zero for the default.
	precision float64
}

// except is the use of a model in which the named parameters vary, or with no names those that the design leaves out.
func (d Design) except(names []string) use {
	fixed := maps.Clone(d)
	for _, name := range names {
		delete(fixed, name)
	}
	return use{fixed: fixed}
}

// relied lists the parameters that the user expects to matter. A lone trajectory says nothing of those left out.
func (u use) relied(m Model) []string {
	if u.natural {
		return slices.Collect(maps.Keys(u.fixed))
	}
	return lists.Map(m.Design, func(p Param) string { return p.Name })
}

// preflight returns the model with its time step settled, or the reason why its results would mean nothing.
// Every call that runs dynamics begins with it.
func (m Model) preflight(watch clock.Clock, o Options, u use) (Model, error) {
	e, err := m.compileAs(watch.Overdue, o.Backend, false)
	if err != nil {
		return m, err
	}
	bath, isThermostat := m.thermostat()
	if m.molecular() && !isThermostat {
		return m, errors.New("Model.Dynamics: a molecule takes Thermostat{Kelvin, CollisionRate, Dt}, " +
			"in which CollisionRate is OpenMM's friction. The Friction of Langevin and Brownian is a mass times such " +
			"a rate, the same for every atom. For overdamped motion, give a high CollisionRate")
	}
	if err := openmm.CheckConstraints(m.termSpecs(), m.Constants); err != nil {
		return m, err
	}
	values, err := u.fixed.in(e.Space, "the design")
	if err != nil {
		return m, err
	}
	if err := preflight.CheckRead(e, u.relied(m), cmp.Or(u.goal, o.Of)); err != nil {
		return m, err
	}
	wanted := preflight.Use{Pinned: u.fixed, Reaction: !u.natural}
	if u.single {
		wanted.Pinned = m.named(values)
	}
	if isThermostat && bath.Dt == 0 {
		// Every rougher answer has the default precision's step, so that it can be refined in place.
		wanted.Precision = min(cmp.Or(u.precision, study.DefaultPrecision), study.DefaultPrecision)
	}
	dt, err := preflight.Check(watch.Overdue, e, wanted) // a call that is cancelled at once still checks its input
	if err != nil || dt == e.Dt {
		return m, err
	}
	display.Note(fmt.Sprintf("The time step is %g ps, since one of %g would bias the result.", dt, e.Dt))
	bath.Dt = dt
	m.Dynamics = bath
	return m, nil
}

// timeStep is zero for a model with no dynamics.
func (m Model) timeStep() (dt float64) {
	if m.Dynamics != nil {
		_, _, dt, _ = m.Dynamics.settings()
	}
	return dt
}

// aboutStep names, for a title, a time step that is shorter than a Thermostat's usual one.
func (m Model) aboutStep() string {
	if !m.inPicoseconds() || m.timeStep() >= (Model{Dynamics: Thermostat{}}).timeStep() {
		return ""
	}
	return fmt.Sprintf(", in steps of %g ps", m.timeStep())
}
