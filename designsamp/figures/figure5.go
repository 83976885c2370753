package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
)

// figure5 shows that L paths raise the density to the power L.
func (j *job) figure5() error {
	densities := j.panel("a", "", epsLabel, densityLabel+" P(ε)")
	densities.X.Min, densities.X.Max, densities.Y.Max = shallowest, deepest, math.Inf(1)
	colors := []ds.Color{ds.Blue, ds.Green, ds.Red}
	var estimated []sampled[curve]
	var exact []curve
	for i, color := range colors {
		run, err := j.wellDesigns(i+1, ds.BoothZ)
		if err != nil {
			return err
		}
		densities.line(fmt.Sprintf("L = %d, estimated 1/Z", i+1), run.Draws).Color(color).Size(1.8)
		densities.spread(run.Draws, run.Draws.Errors)
		estimated = append(estimated, run)
		run, err = j.wellDesigns(i+1, ds.ExactZ)
		if err != nil {
			return err
		}
		exact = append(exact, run.Draws)
	}
	for i, c := range exact {
		line := densities.line(fmt.Sprintf("L = %d, exact 1/Z", i+1), c)
		style(line, ds.ExactZ).Size(0.9).Label([]string{"exact 1/Z", "", ""}[i])
	}
	k, p, err := j.wellRates()
	if err != nil {
		return err
	}
	panels, least := []panel{densities}, math.Inf(1)
	for i, run := range estimated {
		L, slope := i+1, powerOf(run, k)
		j.found(fmt.Sprintf("slope against k, L = %d", L), slope)
		j.found(fmt.Sprintf("slope against P, L = %d", L), powerOf(run, p))
		out := j.panel("bcd"[i:i+1], fmt.Sprintf("L = %d", L), rateLabel, "P(ε)")
		out.X.Log, out.Y.Log, out.X.Min, out.X.Max = true, true, 6e-5, 6e-3
		c := against(run.Draws, interpolate(k))
		out.points(fmt.Sprintf("sampled: slope %.2f ± %.2f", slope.Value, slope.Error), c).Color(colors[i])
		out.powerLaw(c, float64(L), c.Y)
		panels, least = append(panels, out), slices.Min(append(c.Y, least))
	}
	for _, out := range panels[1:] {
		out.Y.Min, out.Y.Max = least/2, 5
	}
	j.arrange(2, []float64{2.7}, []float64{2}, panels...)
	return nil
}

// against returns the bins of a histogram that are known to 30%, at f of their centres.
func against(density curve, f func(float64) float64) (c curve) {
	for i, x := range density.X {
		if density.Errors[i] < 0.3*density.Y[i] {
			c.add(f(x), estimate{density.Y[i], density.Errors[i]})
		}
	}
	return c
}

func logs(values []float64) (out []float64) {
	for _, v := range values {
		out = append(out, math.Log(v))
	}
	return out
}

// powerOf fits the slope of ln density against ln rate, weighting each bin by its count.
//
// Neighbouring bins err together, so their errors cannot be added. Instead, a
// change δs in the power moves the mean of eps by δs·Cov(eps, ln rate), and the
// run knows the error of that mean, the library's part included.
func powerOf(run sampled[curve], rate curve) estimate {
	slope := throughFit(rate, func(fit func(float64) float64) float64 {
		c := against(run.Draws, fit)
		_, slope := stat.LinearRegression(logs(c.X), logs(c.Y), c.Y, false)
		return slope
	})
	eps, fit := run.Params[0], interpolate(rate)
	gradient := math.Log(fit(eps.Mean+eps.SD)/fit(eps.Mean-eps.SD)) / (2 * eps.SD)
	slope.Error = math.Hypot(slope.Error, eps.Error/(gradient*eps.SD*eps.SD))
	return slope
}

// powerLaw draws the line of the given slope through the weighted middle of c.
func (p panel) powerLaw(c curve, slope float64, weights []float64) {
	if len(c.X) == 0 {
		return
	}
	x, y := stat.Mean(logs(c.X), weights), stat.Mean(logs(c.Y), weights)
	law := func(at float64) float64 { return math.Exp(y + slope*(math.Log(at)-x)) }
	p.line(fmt.Sprintf("slope %g", slope), tabulate(law, slices.Min(c.X), slices.Max(c.X), 2)).Color(ds.Black).Size(0.9)
}
