package figures

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// grid cuts the range of each parameter into side cells. In a cell's number,
// the first parameter runs fastest.
type grid struct {
	params []ds.Param
	side   int
}

func (g grid) cells() int { return int(math.Round(math.Pow(float64(g.side), float64(len(g.params))))) }

func (g grid) centre(cell int) ds.Design {
	d := ds.Design{}
	for _, p := range g.params {
		d[p.Name] = p.Min + (float64(cell%g.side)+0.5)*(p.Max-p.Min)/float64(g.side)
		cell /= g.side
	}
	return d
}

// occupancy holds, for each chain, its density in each cell over the mean density.
type occupancy [][]float64

func (g grid) occupancy(run *ds.Run) (o occupancy) {
	for c, chain := range run.Chains(g.params[0].Name) {
		cell, stride := make([]int, len(chain)), 1
		for _, p := range g.params {
			for i, v := range run.Chains(p.Name)[c] {
				cell[i] += stride * min(int((v-p.Min)/(p.Max-p.Min)*float64(g.side)), g.side-1)
			}
			stride *= g.side
		}
		density := make([]float64, stride)
		for _, i := range cell {
			density[i] += float64(stride) / float64(len(chain))
		}
		o = append(o, density)
	}
	return o
}

// mean averages f over the chains, with the error that their scatter gives.
func (o occupancy) mean(f func(density []float64) float64) estimate {
	var values []float64
	for _, density := range o {
		values = append(values, f(density))
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return estimate{mean, stat.StdErr(sd, float64(len(values)))}
}

func (o occupancy) in(cell int) estimate {
	return o.mean(func(density []float64) float64 { return density[cell] })
}

// cageRun is a run of the cage, reduced.
type cageRun struct {
	// Grid is on the figure's grid, and Thirds on that of the costs.
	Grid, Thirds occupancy
	// Before and After are two frames of a reactive path: one in A, and one in B.
	Before, After []float64
}

// figure6 compares sampling with brute force on the cage, in result and in cost.
func (j *job) figure6() error {
	m := models.Cage()
	g := grid{m.Design, j.cageSide}
	// TObs is long for this model, which the figure is there to test.
	run, err := sample(j, "cage-d3", ds.Sample, m, j.cage, func(run *ds.Run) cageRun {
		before, after := crossing(run.Paths[0])
		return cageRun{g.occupancy(run), grid{m.Design, costSide}.occupancy(run), before, after}
	}, "t-obs-long")
	if err != nil {
		return err
	}
	for _, p := range run.Params {
		j.foundMean("sampled", p)
	}
	var k, density []estimate
	var probability, seconds float64
	for cell := range g.cells() {
		r, spent, err := j.bruteForce(fmt.Sprintf("cage-rate-cell%d", cell+1), m, g.centre(cell), j.cageEscapes)
		if err != nil {
			return err
		}
		k, density = append(k, r.K), append(density, run.Draws.Grid.in(cell))
		probability, seconds = probability+r.P.Value/float64(g.cells()), seconds+spent
	}
	j.spent("cage-rates", int64(g.cells()*j.cageEscapes), escapesUnit, seconds)

	panels := []panel{
		j.cagePicture(run.Draws.Before, run.Draws.After),
		j.gridMap("b", "brute force", "k_{AB}", g, k), j.gridMap("c", "sampled", "P(λ)", g, density),
		j.proportion(k, run.Draws.Grid),
	}
	thirds := sampled[occupancy]{run.Params, run.Moves, run.WarmUp, run.Draws.Thirds}
	dimension, err := j.costByDimension(m, probability, thirds)
	if err != nil {
		return err
	}
	rarity, err := j.costByRarity()
	if err != nil {
		return err
	}
	j.arrange(3, []float64{2.2}, []float64{2.2}, append(panels, dimension, rarity)...)
	return nil
}

// gridMap draws values over their mean, as a map of epsA and epsR for each spring constant.
func (j *job) gridMap(name, title, quantity string, g grid, values []estimate) panel {
	p, n, mean := j.panel(name, title, "ε_{A}", "ε_{R}"), g.side, 0.0
	for _, v := range values {
		mean += v.Value / float64(len(values))
	}
	p.Z = ds.Axis{Label: quantity + " over its mean", Min: 0.8, Max: 1.2}
	p.Y.Min, p.Y.Max, p.Y.Names = -0.5, float64(n*(n+1))-0.5, make([]string, n*(n+1))
	for slice := range n {
		x, y, z := make([]float64, n), make([]float64, n), make([][]float64, n)
		series := fmt.Sprintf("k = %.2f", g.centre(slice * n * n)["k"])
		for i := range n * n {
			cell, column, row := slice*n*n+i, i%n, i/n
			d, at := g.centre(cell), slice*(n+1)+row
			x[column], y[row], z[column] = d["epsA"], float64(at), append(z[column], values[cell].Value/mean)
			p.Y.Names[at] = fmt.Sprintf("%.3f", d["epsR"])
			j.Data.Add(name, series, d["epsA"], d["epsR"], values[cell].Value, values[cell].Error)
		}
		p.HeatMap(x, y, z)
		p.Text(stat.Mean(x, nil), y[n-1]+1, series).Size(8)
	}
	return p
}

// proportion draws each cell's density against its rate.
//
// Noise in the rates would flatten a plain fit, so its variance is taken from
// theirs. The slope is then linear in the densities, to first order, and its
// error from them follows from the scatter between chains.
func (j *job) proportion(k []estimate, o occupancy) panel {
	var c curve
	var xErrors []float64
	noise := 0.0
	for cell, rate := range k {
		c.add(rate.Value, o.in(cell))
		xErrors, noise = append(xErrors, rate.Error), noise+rate.relative()*rate.relative()
	}
	x := logs(c.X)
	floats.AddConst(-stat.Mean(x, nil), x)
	signal := floats.Dot(x, x) - noise
	slope := estimate{Value: floats.Dot(x, logs(c.Y)) / signal}
	chains := o.mean(func(density []float64) float64 {
		return floats.Dot(x, floats.DivTo(make([]float64, len(x)), density, c.Y)) / signal
	})
	slope.Error = math.Hypot(chains.Error, slope.Value*math.Sqrt(noise/float64(len(x))*(signal+2*noise))/signal)
	j.found("slope against k", slope)

	p := j.panel("d", "", rateLabel, "P(λ) over its mean")
	p.X.Log, p.Y.Log = true, true
	p.record("sampled", c)
	label := fmt.Sprintf("slope %.2f ± %.2f", slope.Value, slope.Error)
	p.Points(c.X, c.Y, c.Errors).XErrors(xErrors).Color(ds.Red).Size(3.5).Label(label)
	p.powerLaw(c, 1, nil)
	return p
}
