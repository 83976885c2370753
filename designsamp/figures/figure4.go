package figures

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// figure4 lays the sampled density of eps over the brute-force rates.
func (j *job) figure4() error {
	overlay := j.panel("a", "", epsLabel, densityLabel+" P(ε)")
	var estimated curve
	for _, z := range []ds.Reciprocal{ds.BoothZ, ds.ExactZ} {
		run, err := j.wellDesigns(1, z)
		if err != nil {
			return err
		}
		style(overlay.line(reciprocalLabels[z], run.Draws), z)
		overlay.spread(run.Draws, run.Draws.Errors)
		if z == ds.BoothZ {
			estimated = run.Draws
		}
	}
	k, p, err := j.wellRates()
	if err != nil {
		return err
	}
	j.found("mean eps, if in proportion to brute-force P", throughFit(p, meanUnder))
	j.found("mean eps, if in proportion to brute-force k", throughFit(k, meanUnder))

	// The two axes are tied by the least-squares constant in density = scale·k.
	binned := binMeans(interpolate(k), estimated.X)
	scale := floats.Dot(estimated.Y, binned) / floats.Dot(binned, binned)
	overlay.Y.Max = 1.08 * scale * k.Y[0]
	overlay.Right = ds.Axis{Label: rateLabel, Max: overlay.Y.Max / scale}
	overlay.points("brute-force k_{AB}", k).Color(ds.Blue).Size(5).OnRight()

	j.arrange(2, []float64{2.8, 2.2}, []float64{2.3}, overlay, j.drift(estimated, binned, k, p))
	return nil
}

// binMeans averages f over equal bins with the given centres.
func binMeans(f func(float64) float64, centres []float64) (means []float64) {
	width := centres[1] - centres[0]
	for _, x := range centres {
		means = append(means, quad.Fixed(f, x-width/2, x+width/2, 4, nil, 0)/width)
	}
	return means
}

// drift draws P/(k·t_obs), which is constant only if designs follow k itself.
// The sampled density stands for P once its integral is that of brute force;
// its error includes that of the k which divides it.
func (j *job) drift(density curve, binnedK []float64, k, p curve) panel {
	tObs, total := models.Well().TObs, overEps(interpolate(p))
	var sampled, brute curve
	for i, eps := range density.X {
		unit := total / (binnedK[i] * tObs)
		fitted := throughFit(k, func(fit func(float64) float64) float64 { return fit(eps) })
		spread := math.Hypot(density.Errors[i], density.Y[i]*fitted.relative())
		sampled.add(eps, estimate{unit * density.Y[i], unit * spread})
	}
	for i, eps := range k.X {
		ratio := p.Y[i] / (k.Y[i] * tObs)
		brute.add(eps, estimate{ratio, ratio * math.Hypot(p.Errors[i]/p.Y[i], k.Errors[i]/k.Y[i])})
	}
	out := j.panel("b", "", epsLabel, "P_{reaction}/(k_{AB} t_{obs})")
	out.Y.Min, out.Y.Max = 0.3, 0.65
	style(out.line("sampled P(ε), scaled", sampled), ds.BoothZ)
	out.spread(sampled, sampled.Errors)
	out.points("brute force", brute).Color(ds.Blue).Size(5)
	return out
}
