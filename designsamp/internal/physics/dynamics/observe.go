package dynamics

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
)

// Observer computes a formula of configurations.
type Observer func(x, design []Row) Row

// Observe compiles a formula that sees what a state sees.
func (m *Machine) Observe(formula string) (Observer, error) {
	s := m.newSketch()
	value, err := s.frame.Observable(formula, s.trueEnergy())
	if err != nil {
		return nil, fmt.Errorf("formula %q: %w", formula, err)
	}
	runner := simd.Compile(s.results(value), m.Backend).NewRunner()
	staged := func(n *expr.Node) bool { return n.Op == expr.Load && n.Stream == workStream }
	needsEnergy := slices.ContainsFunc(expr.Reachable(value), staged)
	return func(x, design []Row) Row {
		if needsEnergy {
			m.stage(field.Energy, x, design)
		}
		runner.Run(1, nil, simd.Stream{Rows: design}, simd.Stream{Rows: m.work}, simd.Stream{Rows: x})
		return m.work[resultRow]
	}, nil
}

// Force returns −∂U/∂x.
func (m *Machine) Force(x, design []Row) []Row {
	force := make([]Row, len(x))
	m.streams[here], m.streams[after] = simd.Stream{Rows: slices.Clone(x)}, simd.Stream{Rows: force}
	m.work[argRow], m.work[argRow+1] = simd.Fill(m.KT), Row{}
	m.run(leapfrog, 1, design)
	return force
}
