package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

// batches is the number of independent parts that a measurement is made in. A stop loses at most one of them.
func (s *Study) batches() int {
	// Each batch repeats the searches and warm-ups. Those of a model whose step costs under dearStep
	// are most of a default answer, so it has one batch unless it is to be far more precise than that.
	const dearStep, cheapBatch, most = 1e4, 0.01, 16
	rough := cheapBatch
	if s.Config.Engine.StepWork() > dearStep {
		rough = roughestBatch
	}
	return min(max(int(estimate.Square(rough/s.Precision)), 1), most)
}

// roughestBatch is the largest relative error of a part that is to be joined with others.
// An estimate's bias is of the order of its square, and does not shrink in the joining.
const roughestBatch = 0.1

// joinable is the result of a batch.
type joinable[T any] interface {
	// Join pools independent results, of which the receiver is the first.
	Join(all []T, w *judge.Warnings) T
	// Worst is the largest relative error.
	Worst() float64
}

// inBatches does work in batches, and joins them. If time runs out or the user stops it, it joins those that it has.
func inBatches[T joinable[T]](s *Study, label string, work func(*Study) (T, error)) (joined T, err error) {
	n := s.batches()
	if n == 1 {
		return kept(s, label, work)
	}
	var done []T
	for i := range n {
		b := s.part("batch", i, 1)
		b.Precision, b.Warnings = s.Precision*math.Sqrt(float64(n)), &judge.Warnings{}
		b.Report = func(stage string, fraction float64) {
			s.Report(fmt.Sprintf("batch %d of %d, %s", i+1, n, stage), fraction)
		}
		found, err := kept(b, label, work)
		if done != nil && s.Context.Err() != nil && err != nil {
			break
		}
		if err != nil {
			return joined, err
		}
		s.Warnings.Adopt(b.Warnings.OfPart())
		done = append(done, found)
		if done[0].Join(done, &judge.Warnings{}).Worst() <= s.Precision || s.hurried() {
			break
		}
	}
	joined = done[0].Join(done, s.Warnings)
	s.Warnings.Precision(joined.Worst(), s.Precision)
	return joined, nil //nolint:nilerr // a batch that time cut short is left out
}

// pooled pools one number of each result, and leaves out those that lack it.
func pooled[T any](all []T, w *judge.Warnings, number func(T) estimate.Number) estimate.Number {
	var numbers []estimate.Number
	for _, result := range all {
		if n := number(result); n.Value > 0 {
			numbers = append(numbers, n)
		}
	}
	mean, excess := estimate.Pool(numbers)
	w.Scatter(excess)
	return mean
}

// Join implements joinable.
func (r *Rate) Join(all []*Rate, w *judge.Warnings) *Rate {
	joined := *r
	if i := slices.IndexFunc(all, func(r *Rate) bool { return r.Quantity == FirstPassage }); i >= 0 {
		joined = *all[i]
	}
	joined.Rate = pooled(all, w, func(r *Rate) estimate.Number {
		if r.Quantity != joined.Quantity {
			return estimate.Number{}
		}
		return r.Rate
	})
	joined.Found = pooled(all, w, func(r *Rate) estimate.Number { return r.Found })
	joined.Probability = pooled(all, w, func(r *Rate) estimate.Number { return r.Probability })
	joined.Plateau = pooled(all, w, func(r *Rate) estimate.Number { return r.Plateau })
	joined.Products = joinProducts(all, w, func(r *Rate) []Product { return r.Products })
	return &joined
}

// Worst implements joinable.
func (r *Rate) Worst() (worst float64) {
	if r.Quantity == FirstPassage {
		worst = r.Rate.Relative()
	}
	return max(worst, r.Found.Relative())
}

// Join implements joinable.
func (l *Landscape) Join(all []*Landscape, w *judge.Warnings) *Landscape {
	joined := *l
	joined.Nodes = nil
	for i := range l.Nodes {
		var nodes []Node
		for _, other := range all {
			nodes = append(nodes, other.Nodes[i])
		}
		n := nodes[max(slices.IndexFunc(nodes, func(n Node) bool { return n.Missing == "" }), 0)]
		n.Probability = pooled(nodes, w, func(n Node) estimate.Number { return n.Probability })
		n.Products = joinProducts(nodes, w, func(n Node) []Product { return n.Products })
		n.Rate = pooled(nodes, w, func(other Node) estimate.Number {
			if (other.Method == Plateau) != (n.Method == Plateau) {
				return estimate.Number{}
			}
			return other.Rate
		})
		joined.Nodes = append(joined.Nodes, n)
	}
	return &joined
}

// Worst implements joinable.
func (l *Landscape) Worst() (worst float64) {
	for _, n := range l.Nodes {
		worst = max(worst, n.Probability.Error/cmp.Or(n.Probability.Value, 1))
		if n.Method != Plateau {
			worst = max(worst, n.Rate.Error/cmp.Or(n.Rate.Value, 1))
		}
	}
	return worst
}
