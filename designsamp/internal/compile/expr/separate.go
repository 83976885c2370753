package expr

// Separated is the part of a function of position and design that depends on
// the design: Σ Coefficients[k]·Features[k] + Mixed.
type Separated struct {
	// Coefficients depend on the design alone, and Features on position alone.
	Coefficients, Features []*Node
	// Mixed is what does not separate.
	Mixed *Node
}

// visitsPerNode keeps Separate's walk linear, though a node that several sums
// share is visited once for each. What it cuts off stays correct, as Mixed.
const visitsPerNode = 8

// Separate splits root, dropping the terms that no design changes.
func (g *Graph) Separate(root *Node) Separated {
	s := Separated{Mixed: g.Const(0)}
	index := map[*Node]int{}
	budget := visitsPerNode * len(g.nodes)
	var walk func(n, coefficient, factor, mask *Node)
	walk = func(n, coefficient, factor, mask *Node) {
		masked := func(v *Node) *Node { return g.Select(mask, g.Mul(factor, v), g.Const(0)) }
		budget--
		switch {
		case !n.Varying || !n.Tunable:
			if !n.Varying {
				coefficient, n = g.coefficient(coefficient, n), g.Const(1)
			}
			number, rest := g.constantFactor(coefficient)
			if !rest.Tunable {
				return
			}
			k, ok := index[rest]
			if !ok {
				k = len(index)
				index[rest] = k
				s.Coefficients = append(s.Coefficients, rest)
				s.Features = append(s.Features, g.Const(0))
			}
			s.Features[k] = g.Add(s.Features[k], g.Scale(number, masked(n)))
		case budget > 0 && n.Op == Add:
			walk(n.A, coefficient, factor, mask)
			walk(n.B, coefficient, factor, mask)
		case budget > 0 && n.Op == Mul && !n.A.Varying:
			walk(n.B, g.coefficient(coefficient, n.A), factor, mask)
		case budget > 0 && n.Op == Mul && !n.A.Tunable:
			walk(n.B, coefficient, g.Mul(factor, n.A), mask)
		case budget > 0 && n.Op == Mul && !n.B.Tunable:
			walk(n.A, coefficient, g.Mul(factor, n.B), mask)
		case budget > 0 && n.Op == Select && n.A.Varying && !n.A.Tunable:
			walk(n.B, coefficient, factor, g.And(mask, n.A))
			walk(n.C, coefficient, factor, g.And(mask, g.Not(n.A)))
		default:
			s.Mixed = g.Add(s.Mixed, masked(g.Mul(coefficient, n)))
		}
	}
	walk(root, g.Const(1), g.Const(1), g.Bool(true))
	return s
}

// Frontier lists the largest parts of root that depend on position alone
// and fit a float64.
func Frontier(root *Node) []*Node {
	if root.Varying && !root.Tunable {
		return []*Node{root}
	}
	var parts []*Node
	seen := map[*Node]bool{}
	_, carried := Wide(root)
	var visit func(a *Node)
	visit = func(a *Node) {
		if !a.Varying || a.Tunable || seen[a] {
			return
		}
		seen[a] = true
		if !carried[a] {
			parts = append(parts, a)
			return
		}
		for _, b := range a.Operands() {
			visit(b)
		}
	}
	for _, n := range Reachable(root) {
		if n.Tunable {
			for _, a := range n.Operands() {
				visit(a)
			}
		}
	}
	return parts
}
