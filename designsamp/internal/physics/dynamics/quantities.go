package dynamics

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Quantities compiles the nodes that build makes, which may read the positions and the design, but not the energy.
func (e *Engine) Quantities(build func(system.Frame) []*expr.Node) func(x, design []Row) []Row {
	s := e.newSketch()
	nodes := build(s.frame)
	if len(nodes) == 0 {
		return func(_, _ []Row) []Row { return nil }
	}
	runner := simd.Compile(simd.Outputs(workStream, 0, nodes...), e.Backend).NewRunner()
	values := make([]Row, len(nodes))
	return func(x, design []Row) []Row {
		runner.Run(1, nil, simd.Stream{Rows: design}, simd.Stream{Rows: values}, simd.Stream{Rows: x})
		return slices.Clone(values)
	}
}
