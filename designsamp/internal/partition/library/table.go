package library

import (
	"math"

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
	mostNodes = 2500
	// A table is used only if it is within tableTolerance of the average at
	// tableChecks random designs. That is far below any library's own error.
	tableTolerance, tableChecks = 2e-5, 64
)

func newTable(space design.Space, order int) *table {
	t, size := &table{}, 1
	for _, p := range space {
		nodes, weights := p.Values, make([]float64, len(p.Values))
		for i := 0; p.Values == nil && i < order; i++ {
			sin, cos := math.Sincos(math.Pi * (float64(i) + 0.5) / float64(order))
			nodes, weights = append(nodes, p.At((1+cos)/2)), append(weights, sin*float64(1-2*(i%2)))
		}
		if size *= len(nodes); size > mostNodes {
			return nil
		}
		t.nodes, t.weights = append(t.nodes, nodes), append(t.weights, weights)
	}
	t.values = make([]float64, size)
	return t
}

// at interpolates over the parameters from k on. A discrete value is always a node.
func (t *table) at(p []float64, k int, values []float64) float64 {
	if k == len(p) {
		return values[0]
	}
	n := len(values) / len(t.nodes[k])
	var sum, total float64
	for i, node := range t.nodes[k] {
		if p[k] == node {
			return t.at(p, k+1, values[i*n:][:n])
		}
		if w := t.weights[k][i] / (p[k] - node); w != 0 {
			sum, total = sum+w*t.at(p, k+1, values[i*n:][:n]), total+w
		}
	}
	return sum / total
}

// tabulate makes a table if the average would be much of a move's work, and ln Z is smooth enough.
func (l *Library) tabulate() error {
	m := l.Machine
	if l.table = nil; simd.Lanes*l.Work() < m.StepWork()*float64(m.Steps) {
		return nil
	}
	rng, p := l.key.Sub("table", 0).Rand(), make([]float64, len(m.Space))
	probes, err := m.AllowedDesigns(tableChecks, 1<<12, func() []float64 { return m.Space.Uniform(rng) })
	// The user's energy may be undefined at a forbidden design, so such a model gets no grid.
	if err != nil || len(probes) < tableChecks || l.whole && (m.Constraint != "" || m.Spec.LogPrior != nil) {
		return err
	}
	for _, order := range []int{5, 8, 13, 21, 34} {
		t := newTable(m.Space, order)
		if t == nil || t.work() > l.Work()/2 {
			break
		}
		for i := range t.values {
			for k, rest := len(p)-1, i; k >= 0; k-- {
				p[k], rest = t.nodes[k][rest%len(t.nodes[k])], rest/len(t.nodes[k])
			}
			t.values[i], _ = l.own.LogZ(p)
		}
		if l.matches(t, probes) {
			l.table = t
			break
		}
	}
	return m.Context.Err()
}

func (t *table) work() float64 { return 12 * float64(len(t.values)) }

func (l *Library) matches(t *table, probes [][]float64) bool {
	for _, p := range probes {
		if logZ, _ := l.own.LogZ(p); !(math.Abs(t.at(p, 0, t.values)-logZ) < tableTolerance) {
			return false
		}
	}
	return true
}

// Average is LogZ by the cheapest route.
func (e *Evaluator) Average(p []float64) float64 {
	if t := e.l.table; t != nil && e.m.Space.Contains(p) {
		return t.at(p, 0, t.values)
	}
	logZ, _ := e.LogZ(p)
	return logZ
}
