package expr

import "slices"

// reach says how a value may leave the range of a float64.
type reach struct {
	// source is set if the value is made from exponentials. It is the
	// exponential itself while the value is a polynomial in that one alone.
	source *Node
	// huge may overflow, and flat may be exactly zero over a whole region.
	huge, flat bool
	// pole may be infinite at a point, and partial may be undefined.
	pole, partial bool
	// vanishes may be zero so firmly that any product with it is zero: it holds
	// a step, or an exponential of a pole, as a bump does.
	vanishes bool
}

func (r reach) scaled() bool { return r.source != nil || r.vanishes }

// tames reports whether a factor r may make a finite product with one that is not finite.
func (r reach) tames(other reach) bool {
	opposed := r.flat || r.source != nil && r.source != other.source
	return other.huge && opposed || r.vanishes && (other.huge || other.pole || other.partial)
}

// IsGate reports whether n is a step: zero on one side, and fixed on the other.
func (n *Node) IsGate() bool {
	return n.Op == Select && (n.B.Is(0) && !n.C.Varying || n.C.Is(0) && !n.B.Varying)
}

func nonpositive(n *Node) bool {
	switch n.Op {
	case Const:
		return n.Val() <= 0
	case Add:
		return nonpositive(n.A) && nonpositive(n.B)
	case Mul:
		return n.B.nonneg && nonpositive(n.A) || n.A.nonneg && nonpositive(n.B)
	}
	return false
}

// reachOf derives the reach of n from its operands'. It also reports whether n
// may bring an operand that is out of range back into it.
func reachOf(n *Node, of map[*Node]reach) (r reach, recovers bool) {
	a, b := of[n.A], of[n.B]
	if n.Op == Select {
		a = of[n.C]
	}
	r = reach{
		source: a.source, huge: a.huge || b.huge, flat: a.flat || b.flat,
		pole: a.pole || b.pole, partial: a.partial || b.partial, vanishes: a.vanishes || b.vanishes,
	}
	if r.source == nil {
		r.source = b.source
	} else if b.source != nil && b.source != r.source {
		r.source = n
	}
	exponential := r.source != nil
	switch n.Op {
	case Add, Product, Abs:
	case Mul:
		recovers = a.tames(b) || b.tames(a)
	case Select:
		r.flat, r.vanishes = true, r.vanishes || n.IsGate()
	case Div, Pow:
		divides := n.Op == Div || n.Val() < 0
		root := n.Op == Pow && !whole(n.Val())
		r.pole, r.partial = r.pole || divides, r.partial || root && !n.A.nonneg
		recovers = exponential && (divides || root)
		if recovers {
			r.source, r.huge = n, r.huge || divides
		}
	case Exp:
		r.source, r.huge, r.vanishes = n, !nonpositive(n.A), a.pole
	case Sinh:
		r.source, r.huge, r.vanishes = n, true, false
	case Power:
		r.source, r.huge, r.partial = n, true, true
		recovers = a.source != nil
	case Log:
		r = reach{pole: true, partial: true}
		recovers = exponential
	default:
		saturates := n.Op == Tanh || n.Op == Erf || n.Op == Erfc || n.Op == Atan2 && exponential
		r = reach{flat: r.flat || saturates, pole: r.pole, partial: r.partial}
	}
	return r, recovers
}

// Wide finds the nodes that need more range than a float64 has: those between
// an exponential or a step and the quotient, logarithm or product that may
// bring it back, as in exp(u)/(1 + exp(u)). carried holds the values that may
// be out of range, and computed those and the nodes that bring them back.
func Wide(roots ...*Node) (computed, carried map[*Node]bool) {
	order := Reachable(roots...)
	of := map[*Node]reach{}
	computed, carried = map[*Node]bool{}, map[*Node]bool{}
	for _, n := range order {
		r, recovers := reachOf(n, of)
		if r != (reach{}) {
			of[n] = r
		}
		if recovers {
			computed[n] = true
		}
	}
	for _, n := range slices.Backward(order) {
		if !computed[n] || n.Op == Exp || n.Op == Sinh {
			continue
		}
		for _, a := range n.Operands() {
			if of[a].scaled() {
				computed[a], carried[a] = true, true
			}
		}
	}
	return computed, carried
}
