// Package slope differentiates the weight of a path with respect to the design.
//
// P is the sum of the weights w of all reactive paths, over Z. So, as long as
// the states do not depend on the parameter p and the forces are continuous in it,
//
//	∂ln P/∂p = ⟨∂ln w/∂p⟩ over reactive paths − ⟨−β ∂U/∂p⟩ over equilibrium in A,
//
// where ln w = −βU(x₀) − Σ ηⱼ²/2, with the noises η that the positions imply.
package slope

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Row holds one quantity for every lane.
type Row = simd.Row

// The streams of the kernels.
const (
	designStream = iota
	sumStream
	here
	before
	after
)

// Kernels add the exact derivatives of the parts of ln w to a sum.
type Kernels struct{ boltzmann, first, step *simd.Program }

// Compile differentiates with respect to the listed parameters. It returns nil
// if part of the energy is not in the kernels; differences are taken then.
func Compile(e *dynamics.Engine, params []int) *Kernels {
	if !e.Fused() {
		return nil
	}
	g := expr.New()
	x := g.Loads(here, 0, e.Coordinates)
	p := g.Uniforms(designStream, 0, len(e.Space))
	energy := e.Frame(g, x, p).Energy()
	force := g.Gradient(energy, -1, x)
	var leaves []*expr.Node
	for _, k := range params {
		leaves = append(leaves, p[k])
	}
	derive := func(logWeight *expr.Node) *simd.Program {
		sums := g.Gradient(logWeight, 1, leaves)
		for i := range sums {
			sums[i] = g.Add(g.Load(sumStream, i), sums[i])
		}
		return simd.Compile(simd.Outputs(sumStream, 0, sums...), e.Backend)
	}
	first, step := g.Const(0), g.Const(0)
	for i, k := range e.Coefficients {
		if k.Frozen() {
			continue
		}
		ahead, behind := g.Sub(g.Load(after, i), x[i]), g.Sub(x[i], g.Load(before, i))
		noise := g.Sub(ahead, g.Scale(k.Gain/(1+k.C), force[i]))
		first = g.Add(first, g.Scale(-0.5/(k.Reach()*k.Reach()), g.Product(noise, noise)))
		noise = g.Sub(g.Sub(ahead, g.Scale(k.C, behind)), g.Scale(k.Gain, force[i]))
		step = g.Add(step, g.Scale(-0.5/(k.Sigma*k.Sigma), g.Product(noise, noise)))
	}
	return &Kernels{derive(g.Scale(-1/e.KT, energy)), derive(first), derive(step)}
}

// Scorer scores the paths of one machine at one design.
type Scorer struct {
	m      *dynamics.Machine
	at     []float64
	design []Row
	params []int

	boltzmann, first, step *simd.Runner
	forces                 dynamics.Path
	states, moved          []Row
}

// New returns a scorer of the parameters that k was compiled for.
func New(m *dynamics.Machine, k *Kernels, at []float64, params []int) *Scorer {
	s := &Scorer{m: m, at: at, design: dynamics.Rows(at), params: params, forces: m.NewPath(0)}
	if k != nil {
		s.boltzmann, s.first, s.step = k.boltzmann.NewRunner(), k.first.NewRunner(), k.step.NewRunner()
	}
	return s
}

// Score returns ∂ln w/∂p of each path less −β ∂U/∂p at the equilibrium
// configuration x, by parameter. The paths must be those of the scorer's design.
func (s *Scorer) Score(v chain.View, x []Row) []Row {
	p := v.Path
	sums, reference := make([]Row, len(s.params)), make([]Row, len(s.params))
	if s.step == nil {
		for i, k := range s.params {
			sums[i] = s.difference(k, func(design []Row) Row {
				w := s.logWeight(v, design)
				for lane, u := range s.m.Inspect(x, design).Energy {
					w[lane] += u / s.m.KT
				}
				return w
			})
		}
		return sums
	}
	design := simd.Stream{Rows: s.design}
	sum := simd.Stream{Rows: sums}
	s.boltzmann.Run(1, nil, design, simd.Stream{Rows: reference}, simd.Stream{Rows: x})
	s.boltzmann.Run(1, nil, design, sum, p.Stream(0, 1))
	s.first.Run(1, nil, design, sum, p.Stream(0, 1), simd.Stream{}, p.Stream(1, 1))
	part := make([]Row, len(sums))
	addSteps(sums, v.Last, func(j, n int) []Row {
		clear(part)
		s.step.Run(n, nil, design, simd.Stream{Rows: part}, p.Stream(j, 1), p.Stream(j-1, 1), p.Stream(j+1, 1))
		return part
	})
	for i := range sums {
		floats.Sub(sums[i][:], reference[i][:])
	}
	return sums
}

// addSteps adds up the steps of each lane's path but its first. over sums the n steps from frame j on, in all lanes.
func addSteps(sums []Row, last dynamics.Frames, over func(j, n int) []Row) {
	from := 1
	for _, end := range slices.Compact(slices.Sorted(slices.Values(last[:]))) {
		for i, row := range over(from, end-from) {
			for lane, v := range row {
				if last[lane] >= end {
					sums[i][lane] += v
				}
			}
		}
		from = end
	}
}

// logWeight is ln w under another design, up to a constant for each path.
func (s *Scorer) logWeight(v chain.View, design []Row) Row {
	s.forces.Rows = slices.Grow(s.forces.Rows[:0], len(v.Path.Rows))[:len(v.Path.Rows)]
	w := []Row{s.m.Head(v.Path, 0, design)}
	addSteps(w, v.Last, func(j, n int) []Row { return []Row{s.m.ReweighSteps(s.forces, v.Path, j, n, design)} })
	return w[0]
}

// stencil returns three designs that differ in parameter k by h, the given
// share of its range. They are centred on the design, unless that would leave the range.
func (s *Scorer) stencil(k int, share float64) (designs [3][]Row, h float64) {
	param := s.m.Space[k]
	h = share * (param.Max - param.Min)
	middle := min(max(s.at[k], param.Min+h), param.Max-h)
	for j := range designs {
		designs[j] = slices.Clone(s.design)
		designs[j][k] = simd.Fill(middle + float64(j-1)*h)
	}
	return designs, h
}

// difference is a central difference. The paths are fixed, so it has no noise but rounding.
func (s *Scorer) difference(k int, f func(design []Row) Row) Row {
	designs, h := s.stencil(k, differenceStep)
	low, high := f(designs[0]), f(designs[2])
	for lane := range high {
		high[lane] = (high[lane] - low[lane]) / (2 * h)
	}
	return high
}
