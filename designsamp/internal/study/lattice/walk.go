package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// Walk is chains of reactive paths on a grid.
type Walk struct {
	Grid
	*ensemble.Ensemble
	// Bias is added to each node's log weight. It is −Inf at a node that is left out.
	Bias []float64
	// Flat is false if the bias was still being learnt when time or patience ran out.
	Flat bool

	// visits is indexed by chain and node.
	visits [][]float64
	// length is the moves of the last stage of learning.
	length int64
}

// NewWalk starts the chains at one node, with a first guess at the bias.
func NewWalk(ctx context.Context, c sampler.Config, g Grid, start int, bias []float64) (*Walk, error) {
	e, err := ensemble.New(ctx, c, g.Design(start))
	if err != nil {
		return nil, err
	}
	w := &Walk{Grid: g, Ensemble: e, Bias: slices.Clone(bias), length: int64(max(128, 24*g.Size()))}
	e.Target = chain.Target{Space: g.box(c.Engine.Space), L: 1, Bias: w.bias, Step: g.step}
	for _, b := range e.Blocks {
		b.Target = e.Target
	}
	e.Plan = tune.First(e.Space)
	return w, e.Refresh()
}

func (w *Walk) open(node int) bool { return !math.IsInf(w.Bias[node], -1) }

func (w *Walk) bias(p []float64) float64 {
	var sum, total float64
	for _, c := range w.around(p) {
		if c.weight > 0 && w.open(c.node) {
			sum, total = sum+c.weight*w.Bias[c.node], total+c.weight
		}
	}
	if total == 0 {
		return math.Inf(-1)
	}
	return sum / total
}

// Learn tunes the moves and the bias in turn. Both are fixed afterwards.
func (w *Walk) Learn(g effort.Goal) error {
	quiet := g
	quiet.Report = func(float64) {}
	for _, most := range []int64{512, 1 << 15} {
		w.Rewarm()
		if err := w.Tune(quiet, most); err != nil {
			return err
		}
		if err := w.flatten(g); err != nil {
			return err
		}
	}
	return nil
}

// flatten lowers the bias where the chains have been, in stages that grow
// longer, until they spread evenly. A node that stays out of reach is left out.
func (w *Walk) flatten(g effort.Goal) error {
	const mostStages, patience = 60, 14
	seen, reached, idle := make([]bool, w.Size()), 0, 0
	for stage := 0; stage < mostStages; stage++ {
		shares, err := w.stage()
		if err != nil {
			return err
		}
		before, lowest, highest, open := reached, math.Inf(1), 0.0, 0
		for node, share := range shares {
			if !w.open(node) {
				continue
			}
			if share > 0 && !seen[node] {
				seen[node], reached = true, reached+1
			}
			lowest, highest, open = min(lowest, share), max(highest, share), open+1
			w.Bias[node] -= math.Log((share + 0.1) / 1.1)
		}
		if idle++; reached > before {
			idle = 0
		} else {
			w.length += w.length / 4
		}
		for node := 0; idle == patience && node < len(seen); node++ {
			if !seen[node] {
				w.Bias[node] = math.Inf(-1)
			}
		}
		g.Report(float64(reached) / float64(open) * (0.7 + 0.3*min(3*lowest/highest, 1)))
		if w.Flat = 3*lowest > highest; w.Flat || g.Late() || idle > 2*patience {
			break
		}
		if err := w.Refresh(); err != nil {
			return err
		}
	}
	return w.Refresh()
}

// stage returns the time that the chains spend near each node, over the mean.
func (w *Walk) stage() ([]float64, error) {
	near := make([][]float64, len(w.Blocks))
	for i := range near {
		near[i] = make([]float64, w.Size())
	}
	err := w.Play(w.length, 2, func(i int, b *chain.Block) {
		p := make([]float64, len(w.Base))
		for lane := range chain.Lanes {
			for _, c := range w.around(simd.Gather(p, b.Design, lane)) {
				if c.weight > 0 && w.open(c.node) {
					near[i][c.node] += c.weight
				}
			}
		}
	})
	shares, total, open := make([]float64, w.Size()), 0.0, 0.0
	for node := range shares {
		for i := range near {
			shares[node] += near[i][node]
		}
		if w.open(node) {
			total, open = total+shares[node], open+1
		}
	}
	for node := range shares {
		shares[node] *= open / total
	}
	return shares, err
}

// Locator returns a function that gives the node of a lane of b, or −1.
func (w *Walk) Locator(b *chain.Block) func(lane int) int {
	p := make([]float64, len(w.Base))
	return func(lane int) int { return w.Node(simd.Gather(p, b.Design, lane)) }
}

// Schedule is when to observe the walk. The least length lets the chains cross
// the grid several times, and the most ends the wait for a node that they seldom find.
func (w *Walk) Schedule(every int64, precision float64) ensemble.Plan {
	least := max(4*w.length, 16*every)
	return ensemble.Plan{Every: every, Least: least, Most: least * int64(4+0.2/(precision*precision))}
}

// Count counts visits, after a run-in, until errorNow meets the goal.
func (w *Walk) Count(g effort.Goal, errorNow func() float64) error {
	w.visits = make([][]float64, w.Chains)
	for c := range w.visits {
		w.visits[c] = make([]float64, w.Size())
	}
	if err := w.Play(w.length, w.length, func(int, *chain.Block) {}); err != nil {
		return err
	}
	locators := make([]func(int) int, len(w.Blocks))
	for i, b := range w.Blocks {
		locators[i] = w.Locator(b)
	}
	return w.Measure(g, w.Schedule(2, g.Precision), func(i int, _ *chain.Block) {
		for lane := range chain.Lanes {
			if node := locators[i](lane); node >= 0 {
				w.visits[i*chain.Lanes+lane][node]++
			}
		}
	}, errorNow)
}

// Visited reports whether most chains have been counted at a node. Short of
// that, their scatter says little of the error.
func (w *Walk) Visited(node int) bool {
	n := 0
	for _, visits := range w.visits {
		if visits[node] > 0 {
			n++
		}
	}
	return 4*n >= 3*len(w.visits)
}

// LogRatio estimates the log of prior·Z·P at a node over that at another.
func (w *Walk) LogRatio(node, over int) effort.Estimate {
	r := effort.Ratio(w.Chains, func(c int) (a, b float64) { return w.visits[c][node], w.visits[c][over] })
	return effort.Estimate{Value: math.Log(r.Value) - w.Bias[node] + w.Bias[over], Error: r.Relative()}
}
