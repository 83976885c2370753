package slope

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Smooth reports, by parameter, whether the formulas alone show that the energy
// is smooth in it. Where they do not, a Check must decide.
func Smooth(e *dynamics.Engine) []bool {
	smooth := make([]bool, len(e.Space))
	g := expr.New()
	p := g.Uniforms(designStream, 0, len(e.Space))
	computed := func(value, particle int) *expr.Node { return g.Load(after, e.Field.ValueRow(value, particle)) }
	energy := e.Frame(g, g.Loads(here, 0, e.Coordinates), p).TunableEnergy(computed)
	if energy == nil || len(e.Funcs) > 0 {
		return smooth
	}
	nodes := slices.DeleteFunc(expr.Reachable(energy), func(n *expr.Node) bool { return !n.Tunable })
	for k := range smooth {
		smooth[k] = smoothIn(nodes, p[k])
	}
	return smooth
}

// Stateless reports, by parameter, whether the formulas alone show that it moves no state.
func Stateless(e *dynamics.Engine) []bool {
	stateless := make([]bool, len(e.Space))
	if e.StatesReadEnergy || e.InA != nil || e.InB != nil || e.InRival != nil {
		return stateless
	}
	g := expr.New()
	p := g.Uniforms(designStream, 0, len(e.Space))
	frame, unread := e.Frame(g, g.Loads(here, 0, e.Coordinates), p), g.Const(0)
	inA, inB := frame.States(unread)
	nodes := expr.Reachable(inA, inB, frame.CountRivals(unread))
	for k := range stateless {
		stateless[k] = !slices.Contains(nodes, p[k])
	}
	return stateless
}

// smoothIn reports whether all the nodes that depend on a parameter are smooth. They come after their operands.
func smoothIn(nodes []*expr.Node, param *expr.Node) bool {
	moves := map[*expr.Node]bool{param: true}
	for _, n := range nodes {
		moves[n] = moves[n] || moves[n.A] || moves[n.B] || moves[n.C]
		if !moves[n] || n == param {
			continue
		}
		switch n.Op {
		case expr.Add, expr.Mul, expr.Product, expr.Div, expr.Norm2,
			expr.Exp, expr.Log, expr.Sin, expr.Cos, expr.Sinh, expr.Tanh, expr.Erf, expr.Erfc:
		case expr.Select: // a condition that moves has already been met
		case expr.Pow:
			if n.Varying && n.Val() != math.Floor(n.Val()) {
				return false
			}
		default:
			return false
		}
	}
	return true
}

// Check gathers evidence against the gradient for one parameter.
type Check struct {
	// MovesState is set if a change of the parameter moved some frame in or out of a state.
	MovesState bool
	// coarse and fine sum the sizes of the second differences of ln w at two steps,
	// and slope that of the first difference at the coarse one.
	coarse, fine, slope float64
}

// Add pools evidence.
func (c *Check) Add(other Check) {
	*c = Check{c.MovesState || other.MovesState, c.coarse + other.coarse, c.fine + other.fine, c.slope + other.slope}
}

// The steps in a parameter, as shares of its range.
const (
	stateStep            = 0.05       // long, so that the edge of a state that moves passes some frame
	coarseStep, fineStep = 4e-3, 1e-3 // short enough for a smooth ln w to be nearly a parabola
	differenceStep       = 1e-5       // about the cube root of the precision, which suits a central difference
)

// Rough reports whether ln w has a jump or a kink. The second differences then
// shrink in proportion to the step, and otherwise in proportion to its square.
func (c Check) Rough() bool {
	const negligible = 1e-5 // of the slope; where ln w is linear, the second differences are only rounding
	const ratio = coarseStep / fineStep
	return !(c.fine <= c.coarse/(ratio*math.Sqrt(ratio)) || c.fine <= negligible*c.slope)
}

// Check tries the parameter k on the paths of v. That covers Go functions as well as formulas.
func (s *Scorer) Check(v chain.View, k int) (c Check) {
	m, p := s.m, v.Path
	if frames := slices.Max(v.Last[:]) + 1; len(s.states) != frames {
		s.states, s.moved = make([]Row, frames), make([]Row, frames)
	}
	designs, _ := s.stencil(k, stateStep)
	m.Watch(s.states, p, 0, designs[0])
	m.Watch(s.moved, p, 0, designs[2])
	c.MovesState = !slices.Equal(s.states, s.moved)
	differences := func(share float64) (first, second float64) {
		designs, _ := s.stencil(k, share)
		low, middle, high := s.logWeight(v, designs[0]), s.logWeight(v, designs[1]), s.logWeight(v, designs[2])
		for lane := range low {
			first += math.Abs(high[lane] - low[lane])
			second += math.Abs(high[lane] - 2*middle[lane] + low[lane])
		}
		return first, second
	}
	c.slope, c.coarse = differences(coarseStep)
	_, c.fine = differences(fineStep)
	return c
}
