package designsamp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/internal/lists"
)

// suggestCoordinates is a study.Suggester.
func (m Model) suggestCoordinates(sample []judge.Path) (axes, routes []string) {
	for _, c := range pathCoordinates(m, lists.Map(sample, m.path)) {
		axes = append(axes, c.name)
	}
	if len(m.Particles) == 1 && m.Dim > 1 && slices.Equal(axes, []string{"x(0)"}) {
		axes = append(axes, "y(0)")
	}
	axes = append(axes, "energy", "x(0)")
	if len(m.Particles) == 1 {
		return axes, m.positionCoordinates()
	}
	return axes, m.mentionedCoordinates()
}

// positionCoordinates fix the first particle's position. In a box they are the same for all its images.
func (m Model) positionCoordinates() (formulas []string) {
	for d, axis := range []string{"x(0)", "y(0)", "z(0)"}[:m.Dim] {
		if m.Box == nil {
			formulas = append(formulas, axis)
			continue
		}
		phase := fmt.Sprintf("(2*pi*%s/%g)", axis, m.Box[d])
		formulas = append(formulas, "cos"+phase, "sin"+phase)
	}
	return formulas
}

// mentionedCoordinates are the positions, distances and angles in A and B.
func (m Model) mentionedCoordinates() (formulas []string) {
	for _, call := range callsIn(m.A + " " + m.B) {
		c := m.stateCoordinate(call)
		names := []string{c.name}
		if call.function == "dihedral" { // it jumps at π, which is no change of route
			value, definition := heading(c.name), strings.TrimPrefix(c.name, heading(c.name))
			names = []string{"cos(" + value + ")" + definition, "sin(" + value + ")" + definition}
		}
		if c.along != nil && !slices.Contains(formulas, names[0]) {
			formulas = append(formulas, names...)
		}
	}
	return formulas
}

// angleCoordinate follows a call of angle or dihedral, under the name that a state defines as it, if any.
func (m Model) angleCoordinate(call string) pathCoordinate {
	c := pathCoordinate{name: call}
	for part := range strings.SplitSeq(m.A+";"+m.B, ";") {
		name, body, _ := strings.Cut(strings.Join(strings.Fields(part), ""), "=")
		if body == call && formula.IsName(name) {
			c.name = fmt.Sprintf("%s; %[1]s = %s", name, call)
		}
	}
	c.along = func(path Path) []float64 {
		values, err := evaluate(m, path, call)
		if err != nil {
			return slices.Repeat([]float64{math.NaN()}, len(path.Frames))
		}
		return values
	}
	return c
}

// heading is a formula without its definitions.
func heading(formula string) string {
	value, _, _ := strings.Cut(formula, ";")
	return value
}

// track returns the first two formulas along a path, or nothing if the model cannot evaluate them.
func (m Model) track(path Path, formulas []string) (x, y []float64) {
	x, errX := evaluate(m, path, formulas[0])
	y, errY := evaluate(m, path, formulas[1])
	if errX != nil || errY != nil {
		return nil, nil
	}
	return x, y
}
