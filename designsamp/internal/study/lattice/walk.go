package lattice

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// Walk is chains of reactive paths on a grid.
type Walk struct {
	Grid  Grid
	Paths *ensemble.Ensemble
	// Bias is added to each node's log weight. It is −Inf at a node that is left out.
	Bias []float64
	// Flat is false if the bias was still being learnt when time or patience ran out.
	Flat bool

	// visits is indexed by chain and node.
	visits [][]float64
	// length is the moves of the last stage of learning.
	length int64
}

const (
	// A stage of learning starts with movesPerNode, and at least leastStage.
	movesPerNode, leastStage = 24, 128
	// lookEvery is the moves between looks at where the chains are, which cost next to nothing.
	lookEvery = 2
	// Learning gives up after mostStages. A node is left out after patience stages that reach no new one.
	mostStages, patience = 60, 14
	// damping keeps the change of an unvisited node's bias to ln 11 in a stage.
	damping = 0.1
	// The chains are spread evenly if no node has this many times the visits of another.
	unevenness = 3
	// The longest stage of the warm-up, before the bias is known and after.
	roughWarmUp, fullWarmUp = 1 << 8, 1 << 14
)

// NewWalk starts the chains at one node, with a first guess at the bias.
func NewWalk(ctx context.Context, c sampler.Config, g Grid, start int, bias []float64) (*Walk, error) {
	e, err := ensemble.New(ctx, c, g.Design(start))
	if err != nil {
		return nil, err
	}
	w := &Walk{Grid: g, Paths: e, Bias: slices.Clone(bias), length: int64(max(leastStage, movesPerNode*g.Size()))}
	return w, e.Chains.Aim(chain.Target{Space: g.box(c.Engine.Space), L: 1, Bias: w.bias, Step: g.step})
}

func (w *Walk) open(node int) bool { return !math.IsInf(w.Bias[node], -1) }

func (w *Walk) bias(p []float64) float64 {
	var sum, total float64
	for _, c := range w.Grid.around(p) {
		if c.weight > 0 && w.open(c.node) {
			sum += c.weight * w.Bias[c.node]
			total += c.weight
		}
	}
	if total == 0 {
		return math.Inf(-1)
	}
	return sum / total
}

// reader shows the designs of a block to an observer.
func (w *Walk) reader(observe func(block int, designs []simd.Row)) *mcmc.Reader {
	return &mcmc.Reader{Subject: w.Paths.Chains, Width: len(w.Grid.Base), Read: observe}
}

// Learn tunes the moves and the bias in turn. Both are fixed afterwards.
func (w *Walk) Learn(b mcmc.Budget) error {
	quiet := b
	quiet.Report = func(float64) {}
	for _, longest := range []int64{roughWarmUp, fullWarmUp} {
		if longest == fullWarmUp { // the chains now visit every design
			if err := w.Paths.Chains.Settle(); err != nil {
				return err
			}
			if err := w.Paths.Explore(quiet); err != nil {
				return err
			}
		}
		if err := w.Paths.WarmUp(quiet, longest); err != nil {
			return err
		}
		f := &flattening{Walk: w, budget: b, seen: make([]bool, w.Grid.Size())}
		for range w.Paths.Chains.Blocks {
			f.near = append(f.near, make([]float64, w.Grid.Size()))
		}
		first := mcmc.Schedule{Due: w.length, Every: lookEvery}
		goal := &mcmc.Stretch{Schedule: first, Reader: w.reader(f.observe), Revise: f.revise}
		if err := w.Paths.Driver.Pursue(goal); err != nil {
			return err
		}
	}
	return nil
}

// flattening lowers the bias where the chains have been, in stages that grow longer, until they spread evenly.
type flattening struct {
	*Walk
	budget mcmc.Budget
	// near holds the time spent near each node in this stage, by block.
	near [][]float64
	seen []bool
	// idle counts the stages since a new node was reached.
	stages, reached, idle int
}

func (f *flattening) observe(i int, designs []simd.Row) {
	p := make([]float64, len(designs))
	for lane := range simd.Lanes {
		for _, c := range f.Grid.around(simd.Gather(p, designs, lane)) {
			if c.weight > 0 && f.open(c.node) {
				f.near[i][c.node] += c.weight
			}
		}
	}
}

func (f *flattening) revise(s *mcmc.Schedule) error {
	if s.Done < s.Due {
		return nil
	}
	before := f.reached
	open, evenness := f.adjust()
	f.stages++
	f.idle++
	if f.reached > before {
		f.idle = 0
	} else {
		f.length += f.length / 4
	}
	for node, seen := range f.seen {
		if !seen && f.idle == patience {
			f.Bias[node] = math.Inf(-1)
		}
	}
	const reaching = 0.7 // the share of the work that goes into reaching every node
	f.budget.Report(float64(f.reached) / open * (reaching + (1-reaching)*min(unevenness*evenness, 1)))
	f.Flat = unevenness*evenness > 1
	hopeless := f.stages == mostStages || f.idle > 2*patience || f.budget.Late()
	if !f.Flat && !hopeless {
		s.Due += f.length
	}
	return f.Paths.Chains.Refresh()
}

// adjust changes the bias by a stage's visits. It returns the number of open nodes, and the least visits over the most.
func (f *flattening) adjust() (open, evenness float64) {
	visits := make([]float64, len(f.Bias))
	for _, near := range f.near {
		floats.Add(visits, near)
		clear(near)
	}
	open = float64(floats.Count(func(bias float64) bool { return !math.IsInf(bias, -1) }, f.Bias))
	mean := floats.Sum(visits) / open
	lowest := math.Inf(1)
	for node, n := range visits {
		if !f.open(node) {
			continue
		}
		if n > 0 && !f.seen[node] {
			f.seen[node] = true
			f.reached++
		}
		lowest = min(lowest, n)
		f.Bias[node] -= math.Log((n/mean + damping) / (1 + damping))
	}
	return open, lowest / floats.Max(visits)
}

// Locator returns a function that gives the node of a lane of the designs, or −1.
func (w *Walk) Locator(designs []simd.Row) func(lane int) int {
	p := make([]float64, len(designs))
	return func(lane int) int { return w.Grid.Node(simd.Gather(p, designs, lane)) }
}

// Schedule is when to observe the walk. The least length lets the chains cross
// the grid several times, and the most ends the wait for a node that they seldom find.
func (w *Walk) Schedule(every int64, precision float64) mcmc.Measurement {
	const crossings, variance = 4, 0.2 // at the least length, a node's squared relative error is far below that
	least := max(crossings*w.length, ensemble.LeastLooks*every)
	return mcmc.Measurement{Every: every, Least: least, Most: least * int64(crossings+variance/(precision*precision))}
}

// Count counts visits, after a run-in, until errorNow meets the budget.
func (w *Walk) Count(b mcmc.Budget, errorNow func() float64) error {
	w.visits = make([][]float64, w.Paths.Size())
	for c := range w.visits {
		w.visits[c] = make([]float64, w.Grid.Size())
	}
	if err := w.Paths.Play(w.length, 0, nil); err != nil {
		return err
	}
	m := w.Schedule(lookEvery, b.Precision)
	m.Error = errorNow
	m.Reader = w.reader(func(i int, designs []simd.Row) {
		locate := w.Locator(designs)
		for lane := range simd.Lanes {
			node := locate(lane)
			if node >= 0 {
				w.visits[i*simd.Lanes+lane][node]++
			}
		}
	})
	return w.Paths.Driver.Measure(b, m, 0)
}

// Visited reports whether three quarters of the chains have been counted at a
// node. Short of that, their scatter says little of the error.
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
func (w *Walk) LogRatio(node, over int) estimate.Number {
	r := estimate.Ratio(len(w.visits), func(c int) (a, b float64) { return w.visits[c][node], w.visits[c][over] })
	return estimate.Number{Value: math.Log(r.Value) - w.Bias[node] + w.Bias[over], Error: r.Relative()}
}
