package figures

import (
	"fmt"
	"math"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// Costs are those of knowing each cell's share of the total rate to the same
// relative error, with costSide cells along each parameter. They are counted in
// trajectories of length TObs, and a trial move counts as one.
const (
	costSide     = 3
	costAccuracy = 0.02
	costLabel    = "trajectories for 2% accuracy"
)

// bruteCost follows from the binomial variance of counting reactions. Shares
// sum to one, which saves the work of one cell; a lone cell is an absolute rate.
func bruteCost(cells int, probability float64) float64 {
	return float64(max(cells-1, 1)) * (1 - probability) / (probability * costAccuracy * costAccuracy)
}

// samplingCost scales a run to the accuracy, by the errors that it reached in
// the given cells, and adds its warm-up.
func samplingCost(run sampled[occupancy], cells []estimate) float64 {
	variance := 0.0
	for _, c := range cells {
		variance += c.relative() * c.relative() / float64(len(cells))
	}
	return float64(run.WarmUp) + float64(run.Moves)*variance/(costAccuracy*costAccuracy)
}

func (o occupancy) all() (cells []estimate) {
	for cell := range o[0] {
		cells = append(cells, o.in(cell))
	}
	return cells
}

// marginals returns the cells of each parameter's own histogram.
func (o occupancy) marginals() (cells []estimate) {
	for stride := 1; stride < len(o[0]); stride *= costSide {
		for bin := range costSide {
			cells = append(cells, o.mean(func(density []float64) (sum float64) {
				for cell, v := range density {
					if cell/stride%costSide == bin {
						sum += v
					}
				}
				return sum
			}))
		}
	}
	return cells
}

// costByDimension frees the cage's parameters one by one; whole is the run with all three.
func (j *job) costByDimension(cage ds.Model, probability float64, whole sampled[occupancy]) (panel, error) {
	bruteGrid := curve{X: []float64{0}, Y: []float64{bruteCost(1, probability)}}
	var bruteMarginals, sampledGrid, sampledMarginals curve
	for d := 1; d <= len(cage.Design); d++ {
		m, run := cage, whole
		m.Design, m.Constants = cage.Design[:d], map[string]float64{}
		m.Paper.Step, m.Paper.Reference = ds.Design{}, ds.Design{}
		for i, p := range cage.Design {
			if i < d {
				m.Paper.Step[p.Name], m.Paper.Reference[p.Name] = cage.Paper.Step[p.Name], cage.Paper.Reference[p.Name]
			} else {
				m.Constants[p.Name] = (p.Min + p.Max) / 2
			}
		}
		g := grid{m.Design, costSide}
		if d < len(cage.Design) {
			var err error
			run, err = sample(j, fmt.Sprintf("cage-d%d", d), ds.Sample, m, j.costs, g.occupancy, "t-obs-long")
			if err != nil {
				return panel{}, err
			}
		}
		for c, cost := range map[*curve]float64{
			&bruteGrid: bruteCost(g.cells(), probability), &bruteMarginals: bruteCost(costSide, probability),
			&sampledGrid:      samplingCost(run, run.Draws.all()),
			&sampledMarginals: samplingCost(run, run.Draws.marginals()),
		} {
			c.X, c.Y = append(c.X, float64(d)), append(c.Y, cost)
		}
	}
	p := j.panel("e", "the cage", "design dimension d", costLabel)
	p.X.Names = []string{"0", "1", "2", "3"}
	p.Y.Log = true
	p.Y.Min, p.Y.Max = 1e4, 30*sampledGrid.Y[2]
	p.cost("sampling, every cell", sampledGrid, ds.Red)
	p.cost("sampling, marginals", sampledMarginals, ds.Red).Dashed()
	p.cost("brute force, every cell", bruteGrid, ds.Blue)
	p.cost("brute force, marginals", bruteMarginals, ds.Blue).Dashed()
	j.Summary.Add("cost of sampling over brute force, cage, every cell", sampledGrid.Y[2]/bruteGrid.Y[3], nil)
	j.Summary.Add("cost of sampling over brute force, cage, marginals", sampledMarginals.Y[2]/bruteMarginals.Y[2], nil)
	return p, nil
}

// costByRarity compares the costs in windows of eps, one wide, as the well deepens.
func (j *job) costByRarity() (panel, error) {
	_, probability, err := j.wellRates()
	if err != nil {
		return panel{}, err
	}
	brute, sampling := curve{X: probability.Y}, curve{X: probability.Y}
	for i, eps := range probability.X {
		m := models.Well()
		m.Design = []ds.Param{{Name: "eps", Min: eps - 0.5, Max: eps + 0.5}}
		m.Paper.Reference = ds.Design{"eps": eps + 0.5}
		name := fmt.Sprintf("well-near-eps%g", eps)
		run, err := sample(j, name, ds.Sample, m, j.costs, grid{m.Design, costSide}.occupancy)
		if err != nil {
			return panel{}, err
		}
		brute.Y = append(brute.Y, bruteCost(costSide, probability.Y[i]))
		sampling.Y = append(sampling.Y, samplingCost(run, run.Draws.all()))
	}
	p := j.panel("f", "the well, d = 1", "reaction probability", costLabel)
	p.X.Log, p.Y.Log = true, true
	p.Y.Min, p.Y.Max = 1e4, math.Inf(1)
	p.cost("sampling", sampling, ds.Red)
	p.cost("brute force", brute, ds.Blue)
	for _, i := range []int{0, len(brute.Y) - 1} {
		name := fmt.Sprintf("cost of sampling over brute force, well, eps = %g", probability.X[i])
		j.Summary.Add(name, sampling.Y[i]/brute.Y[i], nil)
	}
	return p, nil
}

func (p panel) cost(series string, c curve, color ds.Color) *ds.Series {
	p.Points(c.X, c.Y, nil).Color(color)
	return p.line(series, c).Color(color)
}
