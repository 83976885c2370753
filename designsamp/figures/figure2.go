package figures

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// The radii that figure 2 shows, and its number of bins along them.
const (
	nearest, farthest = 1.0, 1.4
	radiusBins        = 50
)

// joint is the density of eps and r, with its marginals.
type joint struct {
	Eps, R  curve
	Density [][]float64
}

func (j *job) jointOf(run *ds.Run) joint {
	d := joint{
		Eps: histogram(run.Chains("eps"), shallowest, deepest, j.bins),
		R:   histogram(run.Chains("radius(0)"), nearest, farthest, radiusBins),
	}
	for range j.bins {
		d.Density = append(d.Density, make([]float64, radiusBins))
	}
	eps, r := run.Draws("eps"), run.Draws("radius(0)")
	width, height := (deepest-shallowest)/float64(j.bins), (farthest-nearest)/radiusBins
	for i := range eps {
		if row := int(math.Floor((r[i] - nearest) / height)); 0 <= row && row < radiusBins {
			d.Density[min(int((eps[i]-shallowest)/width), j.bins-1)][row] += 1 / (width * height * float64(len(eps)))
		}
	}
	return d
}

// figure2 samples eps with one configuration, under three treatments of 1/Z.
func (j *job) figure2() error {
	m := models.Well()
	top, side := j.panel("eps", "", "", "P(ε)"), j.panel("radius", "", "P(r)", "r/σ")
	centre := j.panel("joint", "", epsLabel, "")
	top.X.Min, top.X.Max, top.Y.Min, top.Y.Max = shallowest, deepest, 0, 1
	side.Y.Min, side.Y.Max, side.X.Max = nearest, farthest, 10
	centre.Z = ds.Axis{Label: "P(ε, r), estimated 1/Z", Max: math.Inf(1)}

	configurations := func(ctx context.Context, m ds.Model, o ds.Options) (*ds.Run, error) {
		o.Dir = "" // these runs have no checkpoints
		return ds.SampleConfigurations(ctx, m, o, "radius(0)")
	}
	for _, z := range []ds.Reciprocal{ds.BoothZ, ds.ExactZ, ds.IgnoredZ} {
		o := j.configurations
		o.Reciprocal, o.Library = z, wellLibrary
		// The paper's library is small, and the summary's error counts it.
		run, err := sample(j, "configurations-"+string(z), configurations, m, o, j.jointOf, "biased", "library")
		if err != nil {
			return err
		}
		d := run.Draws
		j.foundMean(reciprocalLabels[z], run.Params[0])
		style(top.line(reciprocalLabels[z], d.Eps), z)
		top.spread(d.Eps, d.Eps.Errors)
		side.record(reciprocalLabels[z], d.R)
		style(side.Line(d.R.Y, d.R.X), z)
		if z != ds.BoothZ {
			continue
		}
		j.Summary.Add("largest relative departure from a flat P(eps), estimated 1/Z",
			max(floats.Max(d.Eps.Y)*(deepest-shallowest)-1, 1-floats.Min(d.Eps.Y)*(deepest-shallowest)), nil)
		centre.HeatMap(d.Eps.X, d.R.X, d.Density)
		for i, column := range d.Density {
			for k, v := range column {
				j.Data.Add(centre.name, reciprocalLabels[z], d.Eps.X[i], d.R.X[k], v, nil)
			}
		}
	}
	j.Summary.Add("mean eps, if flat", (shallowest+deepest)/2, nil)
	partition := func(eps float64) float64 { return math.Exp(m.LogZ([]float64{eps})) }
	j.Summary.Add("mean eps, if in proportion to Z", meanUnder(partition), nil)
	j.arrange(2, []float64{1.3, 3.4}, []float64{1.3, 2.6}, panel{}, top, side, centre)
	return nil
}
