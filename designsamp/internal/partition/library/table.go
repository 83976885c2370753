package library

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// table interpolates the library's ln Z on a grid of Chebyshev points, so that
// with few parameters the cost of a move does not grow with the library.
type table struct {
	// nodes and weights are those of the barycentric formula, by parameter.
	nodes, weights [][]float64
	// values has the last parameter running fastest.
	values []float64
}

const (
	// mostNodes bounds the time to fill a table: each node is a pass over the library.
	mostNodes = 2500
	// nodeWork is the cost of one node in a look-up, in the units of Engine.StepWork.
	nodeWork = 12
	// tableTries bounds the search for designs to check at, where the prior allows few.
	tableTries = 1 << 12
	// A table is used only if it is within tableTolerance of the average at
	// tableChecks random designs. That is far below any library's own error.
	tableTolerance, tableChecks = 2e-5, 64
)

// tableOrders are the nodes for each parameter that are tried. They grow geometrically, so failures cost little.
var tableOrders = []int{5, 8, 13, 21, 34}

func newTable(space design.Space, order int) *table {
	t, size := &table{}, 1
	for _, p := range space {
		nodes, weights := p.Values, make([]float64, len(p.Values))
		for i := 0; p.Values == nil && i < order; i++ {
			sin, cos := math.Sincos(math.Pi * (float64(i) + 0.5) / float64(order))
			nodes, weights = append(nodes, p.At((1+cos)/2)), append(weights, sin*float64(1-2*(i%2)))
		}
		size *= len(nodes)
		if size > mostNodes {
			return nil
		}
		t.nodes, t.weights = append(t.nodes, nodes), append(t.weights, weights)
	}
	t.values = make([]float64, size)
	return t
}

// at interpolates at p.
func (t *table) at(p []float64) float64 {
	var buffer [128]float64 // enough for nearly every table, which then needs no allocation
	return t.reduce(p, 0, t.values, t.terms(buffer[:0], p))
}

// terms appends the barycentric term of every node of the continuous parameters, which all rows of the table share.
func (t *table) terms(terms, p []float64) []float64 {
	for k, nodes := range t.nodes {
		for i := 0; i < len(nodes) && t.weights[k][0] != 0; i++ {
			terms = append(terms, t.weights[k][i]/(p[k]-nodes[i]))
		}
	}
	return terms
}

// reduce interpolates over the parameters from k on. A discrete value is always a node.
func (t *table) reduce(p []float64, k int, values, terms []float64) float64 {
	if k == len(p) {
		return values[0]
	}
	n := len(values) / len(t.nodes[k])
	var own []float64
	if t.weights[k][0] != 0 {
		own, terms = terms[:len(t.nodes[k])], terms[len(t.nodes[k]):]
	}
	if i := slices.Index(t.nodes[k], p[k]); i >= 0 {
		return t.reduce(p, k+1, values[i*n:][:n], terms)
	}
	var sum, total float64
	for i, w := range own {
		value := values[i]
		if k+1 < len(p) {
			value = t.reduce(p, k+1, values[i*n:][:n], terms)
		}
		sum += w * value
		total += w
	}
	return sum / total
}

// tabulate makes a table if the average would be much of a move's work, and ln Z is smooth enough.
func (l *Library) tabulate() error {
	m := l.Machine
	l.table = nil
	if simd.Lanes*l.Work() < m.StepWork()*float64(m.Steps) {
		return nil
	}
	rng, p := l.key.Sub("table", 0).Rand(), make([]float64, len(m.Space))
	checks, err := m.AllowedDesigns(tableChecks, tableTries, func() []float64 { return m.Space.Uniform(rng) })
	// The user's energy may be undefined at a forbidden design, so such a model gets no grid.
	if err != nil || len(checks) < tableChecks || l.whole && (m.Constraint != "" || m.Spec.LogPrior != nil) {
		return err
	}
	for _, order := range tableOrders {
		t := newTable(m.Space, order)
		if t == nil || t.work() > l.Work()/2 {
			break
		}
		for i := range t.values {
			for k, rest := len(p)-1, i; k >= 0; k-- {
				p[k] = t.nodes[k][rest%len(t.nodes[k])]
				rest /= len(t.nodes[k])
			}
			t.values[i], _ = l.own.LogZ(p)
		}
		if l.matches(t, checks) {
			l.table = t
			break
		}
	}
	return m.Context.Err()
}

func (t *table) work() float64 { return nodeWork * float64(len(t.values)) }

func (l *Library) matches(t *table, checks [][]float64) bool {
	for _, p := range checks {
		logZ, _ := l.own.LogZ(p)
		if !(math.Abs(t.at(p)-logZ) < tableTolerance) {
			return false
		}
	}
	return true
}

// Average is LogZ by the cheapest route.
func (e *Evaluator) Average(p []float64) float64 {
	if t := e.l.table; t != nil && e.m.Space.Contains(p) {
		return t.at(p)
	}
	logZ, _ := e.LogZ(p)
	return logZ
}
