// Package expr holds arithmetic as a graph in which equal subexpressions are
// one node. It simplifies as it builds, and differentiates exactly.
package expr

import (
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/internal/clock"
)

// Op is the operation of a node.
type Op uint8

// The operations. Comparisons and logic give masks, which only logic and
// Select consume.
const (
	Const   Op = iota // Val
	Uniform           // a row of memory that no iteration changes
	Load              // a row of memory
	Noise             // a row of Gaussian noise
	Word              // a number from the iteration's record in a table, alike in every lane

	Add
	Mul     // A·B; a factor that no iteration changes is in A
	Product // A·B, never regrouped
	Div
	Pow   // A^Val, with Val a multiple of ½
	Power // A^B
	Norm2 // A² + B² + C²
	Floor
	Abs
	Exp
	Log
	Sin
	Cos
	Sinh
	Tanh
	Erf
	Erfc
	Atan2
	Lookup // entry A + Row of Data, for a whole A

	Less
	LessEq
	Equal
	And
	Or
	Not
	Select // B where the mask A holds, else C
)

// Node is one value. Nodes are immutable, and belong to one Graph.
type Node struct {
	key
	// ID rises in order of creation, so operands come before their users.
	ID int
	// Varying is set if the value depends on a Load or on Noise, and Tunable
	// if it depends on a Uniform.
	Varying, Tunable bool
	// Listed is set if the value depends on a Word. To the algebra, a Word is one more factor that does not vary.
	Listed bool
	// Fluid is set if the value changes continuously with position. Only fluid
	// arithmetic is regrouped: elsewhere rounding could move a floor or a
	// comparison, as in floor(49/49).
	Fluid  bool
	nonneg bool
}

type key struct {
	Op          Op
	A, B, C     *Node
	bits        uint64
	Stream, Row int
	// Slot, unless zero, counts from 1 to the word of the iteration's record that displaces a Load.
	Slot int
	Data *Data
}

// Val is the value of a Const and the exponent of a Pow.
func (n *Node) Val() float64 { return math.Float64frombits(n.bits) }

// Is reports whether n is the constant v.
func (n *Node) Is(v float64) bool { return n.Op == Const && n.Val() == v }

// Operands lists the nodes that n is computed from.
func (n *Node) Operands() []*Node {
	switch {
	case n.C != nil:
		return []*Node{n.A, n.B, n.C}
	case n.B != nil:
		return []*Node{n.A, n.B}
	case n.A != nil:
		return []*Node{n.A}
	}
	return nil
}

// Graph builds nodes. It is not safe for concurrent use.
type Graph struct {
	nodes map[key]*Node
	// stop is nil unless StopWith set it, and asked counts the nodes that were asked for.
	stop  context.Context
	asked int
}

// New returns an empty graph.
func New() *Graph { return &Graph{nodes: map[key]*Node{}} }

// StopWith makes the graph panic with the cause of ctx, if it is still growing when that has ended.
// parallel.Protect returns such a panic as a plain error. A nil ctx never ends.
func (g *Graph) StopWith(ctx context.Context) { g.stop = ctx }

// pollNodes is the number of nodes between looks at the context. They take some milliseconds, so a small graph is always finished.
const pollNodes = 1 << 14

func (g *Graph) node(k key) *Node {
	g.asked++
	if g.asked%pollNodes == 0 && g.stop != nil && g.stop.Err() != nil {
		panic(clock.Halt{Cause: context.Cause(g.stop)})
	}
	if n, ok := g.nodes[k]; ok {
		return n
	}
	n := &Node{key: k, ID: len(g.nodes)}
	for _, a := range n.Operands() {
		n.Varying = n.Varying || a.Varying
		n.Tunable = n.Tunable || a.Tunable
		n.Listed = n.Listed || a.Listed
		n.Fluid = n.Fluid || a.Fluid
	}
	switch k.Op {
	case Const:
		n.nonneg = n.Val() >= 0
	case Uniform:
		n.Tunable = true
	case Word:
		n.Listed = true
	case Load, Noise:
		n.Varying, n.Fluid = true, true
	case Floor, Lookup, Less, LessEq, Equal:
		n.Fluid = false
	case Norm2, Abs, Exp:
		n.nonneg = true
	case Add, Mul:
		n.nonneg = k.A.nonneg && k.B.nonneg
	case Pow:
		n.nonneg = k.A.nonneg || math.Mod(n.Val(), 2) == 0
	}
	g.nodes[k] = n
	return n
}

// Const is a number.
func (g *Graph) Const(v float64) *Node { return g.node(key{Op: Const, bits: math.Float64bits(v)}) }

// Uniform is a row that stays the same throughout a kernel's run.
func (g *Graph) Uniform(stream, row int) *Node {
	return g.node(key{Op: Uniform, Stream: stream, Row: row})
}

// Load is a row as it stands at the start of each iteration.
func (g *Graph) Load(stream, row int) *Node { return g.node(key{Op: Load, Stream: stream, Row: row}) }

// Fetch is a Load that the given word of the iteration's record displaces, by so many bytes.
func (g *Graph) Fetch(stream, word, row int) *Node {
	return g.node(key{Op: Load, Stream: stream, Row: row, Slot: word + 1})
}

// Word is a number in the iteration's record.
func (g *Graph) Word(word int) *Node { return g.node(key{Op: Word, Row: word}) }

// Data is numbers that Lookup reads. They never change.
type Data struct{ Values []float64 }

// Lookup is entry index + offset of data, for a whole index. An index that is
// out of range gives some other entry, and so does NaN.
func (g *Graph) Lookup(data *Data, index *Node, offset int) *Node {
	if at := index.Val() + float64(offset); index.Op == Const && 0 <= at && at < float64(len(data.Values)) {
		return g.Const(data.Values[int(at)])
	}
	return g.node(key{Op: Lookup, A: index, Row: offset, Data: data})
}

// Noise is one of an iteration's rows of standard Gaussian noise.
func (g *Graph) Noise(row int) *Node { return g.node(key{Op: Noise, Row: row}) }

// Loads is n consecutive Load rows.
func (g *Graph) Loads(stream, first, n int) []*Node { return rows(g.Load, stream, first, n) }

// Uniforms is n consecutive Uniform rows.
func (g *Graph) Uniforms(stream, first, n int) []*Node { return rows(g.Uniform, stream, first, n) }

func rows(leaf func(stream, row int) *Node, stream, first, n int) []*Node {
	out := make([]*Node, n)
	for i := range out {
		out[i] = leaf(stream, first+i)
	}
	return out
}

// Reachable lists the roots and all they depend on, operands first.
func Reachable(roots ...*Node) []*Node {
	seen := map[*Node]bool{}
	var all []*Node
	for stack := slices.Clone(roots); len(stack) > 0; {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !seen[n] {
			seen[n] = true
			all = append(all, n)
			stack = append(stack, n.Operands()...)
		}
	}
	slices.SortFunc(all, func(a, b *Node) int { return a.ID - b.ID })
	return all
}

// Substitute returns root with nodes replaced, and otherwise the same structure.
func (g *Graph) Substitute(root *Node, with map[*Node]*Node) *Node {
	return g.SubstituteAll([]*Node{root}, with)[0]
}

// SubstituteAll is Substitute for several roots.
func (g *Graph) SubstituteAll(roots []*Node, with map[*Node]*Node) []*Node {
	done := map[*Node]*Node{}
	for _, n := range Reachable(roots...) {
		done[n] = with[n]
		if done[n] == nil {
			k := n.key
			k.A, k.B, k.C = done[k.A], done[k.B], done[k.C]
			done[n] = g.node(k)
		}
	}
	replaced := make([]*Node, len(roots))
	for i, root := range roots {
		replaced[i] = done[root]
	}
	return replaced
}
