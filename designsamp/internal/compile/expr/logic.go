package expr

import "math"

// Bool is a constant mask.
func (g *Graph) Bool(v bool) *Node {
	if v {
		return g.Const(math.Float64frombits(math.MaxUint64))
	}
	return g.Const(0)
}

// Compare is the mask of a Less, LessEq or Equal b. It is false for NaN.
func (g *Graph) Compare(op Op, a, b *Node) *Node {
	if a.Op == Const && b.Op == Const {
		x, y := a.Val(), b.Val()
		return g.Bool(op != Equal && x < y || op != Less && x == y)
	}
	return g.node(key{Op: op, A: a, B: b})
}

// And is the mask where both hold.
func (g *Graph) And(a, b *Node) *Node {
	switch {
	case a == b || a.Is(0) || b == g.Bool(true):
		return a
	case b.Op == Const || a.Op == Const:
		return b
	}
	return g.node(key{Op: And, A: a, B: b})
}

// Or is the mask where either holds.
func (g *Graph) Or(a, b *Node) *Node {
	switch {
	case a == b || b.Is(0) || a == g.Bool(true):
		return a
	case a.Op == Const || b.Op == Const:
		return b
	}
	return g.node(key{Op: Or, A: a, B: b})
}

// Not is the mask where a fails.
func (g *Graph) Not(a *Node) *Node {
	switch a.Op {
	case Const:
		return g.Bool(a.Is(0))
	case Not:
		return a.A
	}
	return g.node(key{Op: Not, A: a})
}

// Select is yes where mask holds and no elsewhere. The branch not taken may be NaN.
func (g *Graph) Select(mask, yes, no *Node) *Node {
	switch {
	case mask.Is(0) || yes == no:
		return no
	case mask.Op == Const:
		return yes
	case mask.Op == Not:
		return g.Select(mask.A, no, yes)
	}
	return g.node(key{Op: Select, A: mask, B: yes, C: no})
}

// Number is 1 where mask holds and 0 elsewhere.
func (g *Graph) Number(mask *Node) *Node { return g.Select(mask, g.Const(1), g.Const(0)) }

// Truth is the mask where a is not zero.
func (g *Graph) Truth(a *Node) *Node {
	switch {
	case a.Op == Select && a.B.Is(1) && a.C.Is(0):
		return a.A
	case a.Op == Select && a.B.Is(0) && a.C.Is(1):
		return g.Not(a.A)
	}
	return g.Not(g.Compare(Equal, a, g.Const(0)))
}

// Min is the smaller of a and b, and NaN if either is.
func (g *Graph) Min(a, b *Node) *Node { return g.pick(g.Compare(Less, a, b), a, b) }

// Max is the larger of a and b, and NaN if either is. At a tie Max follows a
// and Min follows b, as OpenMM's derivatives do.
func (g *Graph) Max(a, b *Node) *Node { return g.pick(g.Compare(LessEq, b, a), a, b) }

func (g *Graph) pick(first, a, b *Node) *Node {
	return g.Select(g.Or(first, g.Not(g.Compare(Equal, a, a))), a, b)
}

// Violation measures how far a mask is from holding: zero where it holds, and
// elsewhere the sum of the gaps in the comparisons that must change.
func (g *Graph) Violation(mask *Node) *Node {
	type goal struct {
		mask *Node
		want bool
	}
	done := map[goal]*Node{}
	var walk func(m *Node, want bool) *Node
	walk = func(m *Node, want bool) *Node {
		if v, ok := done[goal{m, want}]; ok {
			return v
		}
		gap := g.Const(1)
		switch {
		case m.Op == Not:
			return walk(m.A, !want)
		case m.Op == And && want, m.Op == Or && !want:
			gap = g.Add(walk(m.A, want), walk(m.B, want))
		case m.Op == And, m.Op == Or:
			gap = g.Min(walk(m.A, want), walk(m.B, want))
		case m.Op != Const:
			gap = g.Apply(Abs, g.Sub(m.A, m.B))
		}
		holds := m
		if !want {
			holds = g.Not(m)
		}
		done[goal{m, want}] = g.Select(holds, g.Const(0), gap)
		return done[goal{m, want}]
	}
	return walk(mask, true)
}
