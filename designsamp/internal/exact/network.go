package exact

import "gonum.org/v1/gonum/floats"

// network is a Markov chain whose nodes link only to those within width places of
// them. It solves exit[i] u[i] + Σ link(i, j) (u[i] − u[j]) = source[i].
//
// A library's LU would lose a slow rate to cancellation on the diagonal. Here each
// pivot is the sum of what leaves its node (Grassmann, Taksar and Heyman), so
// nothing is subtracted, and the error is relative however rare the exit.
type network struct {
	width              int
	links, exit, pivot []float64
}

func newNetwork(nodes, width int) network {
	return network{width, make([]float64, nodes*(2*width+1)), make([]float64, nodes), make([]float64, nodes)}
}

// span returns the links from node i to the nodes from lo up to hi. That to i itself has no effect.
func (n network) span(i, lo, hi int) []float64 {
	origin := i*2*n.width + n.width
	return n.links[origin+lo : origin+hi]
}

// link sets the rate from node i to node j.
func (n network) link(i, j int, rate float64) { n.span(i, j, j+1)[0] = rate }

// factor eliminates the nodes in order, in place. Call it once, before solve.
func (n network) factor() {
	for k := range n.exit {
		end := min(k+n.width+1, len(n.exit))
		onward := n.span(k, k+1, end)
		n.pivot[k] = n.exit[k] + floats.Sum(onward)
		for i := k + 1; i < end; i++ {
			row := n.span(i, k, end)
			if row[0] == 0 {
				continue
			}
			row[0] /= n.pivot[k]
			floats.AddScaled(row[1:], row[0], onward)
			n.exit[i] += row[0] * n.exit[k]
		}
	}
}

// solve returns u.
func (n network) solve(source []float64) []float64 {
	u := make([]float64, len(source))
	for i := range u {
		lo := max(0, i-n.width)
		u[i] = source[i] + floats.Dot(n.span(i, lo, i), u[lo:i])
	}
	for i := len(u) - 1; i >= 0; i-- {
		hi := min(i+n.width+1, len(u))
		u[i] = (u[i] + floats.Dot(n.span(i, i+1, hi), u[i+1:hi])) / n.pivot[i]
	}
	return u
}
