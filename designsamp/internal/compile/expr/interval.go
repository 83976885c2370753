package expr

import (
	"maps"
	"math"
)

// Interval holds every value from Low to High.
type Interval struct{ Low, High float64 }

var (
	anything    = Interval{math.Inf(-1), math.Inf(1)}
	notNegative = Interval{0, math.Inf(1)}
)

func (a Interval) within(b Interval) Interval {
	return Interval{max(a.Low, b.Low), min(a.High, b.High)}
}

// hull is the least interval that holds the values, or anything if one is NaN.
func hull(first float64, others ...float64) Interval {
	h := Interval{first, first}
	for _, v := range others {
		h = Interval{min(h.Low, v), max(h.High, v)}
	}
	if math.IsNaN(h.Low) {
		return anything
	}
	return h
}

func (a Interval) times(b Interval) Interval {
	product := func(x, y float64) float64 {
		if x == 0 || y == 0 { // an infinite end is never reached
			return 0
		}
		return x * y
	}
	return hull(product(a.Low, b.Low), product(a.Low, b.High), product(a.High, b.Low), product(a.High, b.High))
}

func (a Interval) abs() Interval { return Interval{max(a.Low, -a.High, 0), max(-a.Low, a.High)} }

func (a Interval) pow(e float64) Interval {
	switch {
	case !whole(e):
		a = Interval{max(a.Low, 0), max(a.High, 0)}
	case math.Mod(e, 2) == 0:
		a = a.abs()
	case e < 0 && a.Low <= 0 && a.High >= 0:
		return anything
	}
	return hull(math.Pow(a.Low, e), math.Pow(a.High, e))
}

// Ranges holds what is known of some nodes, besides what follows from their operands.
type Ranges map[*Node]Interval

// Of bounds a node by interval arithmetic. The bounds may be wider than its values, but are never narrower.
func (known Ranges) Of(root *Node) Interval { return known.all(root)[root] }

func (known Ranges) all(roots ...*Node) Ranges {
	found := Ranges{}
	for _, n := range Reachable(roots...) {
		found[n] = found.fromOperands(n)
		if given, ok := known[n]; ok {
			found[n] = found[n].within(given)
		}
	}
	return found
}

func (known Ranges) fromOperands(n *Node) Interval {
	a, b := known[n.A], known[n.B]
	switch n.Op {
	case Const:
		return hull(n.Val())
	case Add:
		return hull(a.Low+b.Low, a.High+b.High)
	case Mul, Product:
		return a.times(b)
	case Div:
		return a.times(b.pow(-1))
	case Pow:
		return a.pow(n.Val())
	case Norm2:
		return notNegative
	case Abs:
		return a.abs()
	case Floor, Exp, Log, Sinh, Tanh, Erf, Erfc: // monotonic
		return hull(functions[n.Op](a.Low), functions[n.Op](a.High))
	case Sin, Cos:
		return Interval{-1, 1}
	case Atan2:
		if a.Low >= 0 {
			return Interval{0, math.Pi}
		}
		return Interval{-math.Pi, math.Pi}
	case Select:
		return hull(b.Low, b.High, known[n.C].Low, known[n.C].High)
	}
	return anything
}

// MayHold reports false only if the mask is sure to fail, for all values within the ranges.
func (known Ranges) MayHold(mask *Node) bool {
	search := narrowing{maps.Clone(known), new(mostComparisons)}
	if !search.allows(mask, true) {
		return false
	}
	// A second pass lets the first comparisons see what the later ones have narrowed.
	return search.allows(mask, true)
}

// mostComparisons bounds the work on a mask, whose shared parts can be met exponentially often.
const mostComparisons = 2000

// narrowing holds the ranges that are left once some comparisons are taken to hold.
type narrowing struct {
	known Ranges
	// left counts down the parts of the mask that may still be looked at.
	left *int
}

// allows narrows the ranges to where the mask is as wanted, and reports whether anything may be left.
func (w narrowing) allows(mask *Node, want bool) bool {
	*w.left--
	op := mask.Op
	switch {
	case *w.left < 0:
		return true
	case op == Const:
		return mask.Is(0) != want
	case op == Not:
		return w.allows(mask.A, !want)
	case op == And && want, op == Or && !want:
		return w.allows(mask.A, want) && w.allows(mask.B, want)
	case op == And, op == Or:
		return w.branch().allows(mask.A, want) || w.branch().allows(mask.B, want)
	case op == Equal:
		return !want || w.ordered(mask.A, mask.B, false) && w.ordered(mask.B, mask.A, false)
	case want:
		return w.ordered(mask.A, mask.B, op == Less)
	}
	return w.ordered(mask.B, mask.A, op == LessEq)
}

func (w narrowing) branch() narrowing { return narrowing{maps.Clone(w.known), w.left} }

// ordered narrows the ranges to where less is below greater or, unless strictly, equal to it.
func (w narrowing) ordered(less, greater *Node, strictly bool) bool {
	found := w.known.all(less, greater)
	a, b := found[less], found[greater]
	w.known[less] = a.within(Interval{math.Inf(-1), b.High})
	w.known[greater] = b.within(Interval{a.Low, math.Inf(1)})
	return a.Low < b.High || !strictly && a.Low == b.High
}
