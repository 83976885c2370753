package figures

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// seriesRules are the ways in which figure 3 ends the series.
var seriesRules = []ds.LibraryOptions{
	{Roulette: 0.01}, {Roulette: 0.1}, {Roulette: 0.5}, {Roulette: 0.75}, {Terms: 30}, {Terms: 127},
}

// moments is the mean of a quantity at each eps, with its standard deviation.
type moments struct {
	Mean curve
	SD   []float64
}

func (m *moments) add(eps float64, values []float64) {
	mean, sd := stat.MeanStdDev(values, nil)
	m.Mean.add(eps, estimate{mean, sd / math.Sqrt(float64(len(values)))})
	m.SD = append(m.SD, sd)
}

// booth describes the estimates from one library, in units of Z at its reference.
type booth struct {
	// Library is 1/Z by the library's plain average.
	Library curve
	// Rules follows seriesRules.
	Rules []struct{ Estimate, Reciprocal, Length moments }
}

func (j *job) booth(o ds.Options, out *piece[booth]) error {
	library, err := ds.NewLibrary(j.ctx, models.Well(), o)
	if err != nil {
		return err
	}
	b := &out.Value
	b.Rules = make([]struct{ Estimate, Reciprocal, Length moments }, len(seriesRules))
	for _, eps := range floats.Span(make([]float64, 11), shallowest, deepest) {
		o.Progress(ds.Progress{Stage: "series", Fraction: (eps - shallowest) / (deepest - shallowest)})
		d := ds.Design{"eps": eps}
		logZ, relative, err := library.LogZ(d)
		if err != nil {
			return err
		}
		b.Library.add(eps, estimate{math.Exp(-logZ), relative * math.Exp(-logZ)})
		for i, rule := range seriesRules {
			if err := j.ctx.Err(); err != nil {
				return err
			}
			rule.FixedOffset = true
			estimates, lengths, err := library.Reciprocals(d, rule, j.estimates)
			if err != nil {
				return err
			}
			b.Rules[i].Estimate.add(eps, estimates)
			b.Rules[i].Length.add(eps, lengths)
			for k, v := range estimates {
				estimates[k] = 1 / v
			}
			b.Rules[i].Reciprocal.add(eps, estimates)
		}
	}
	return nil
}

// figure3 tests Booth's series against quadrature.
func (j *job) figure3() error {
	found, err := obtain(j, "series", ds.Options{Library: wellLibrary}, j.booth)
	if err != nil {
		return err
	}
	b, logZ := found.Value, models.Well().LogZ
	j.spent("series", int64(j.estimates*len(seriesRules)*len(b.Library.X)), "estimates", found.Seconds)
	exact := func(eps float64) float64 { return math.Exp(logZ([]float64{deepest}) - logZ([]float64{eps})) }
	overExact := func(c curve) (ratio curve) {
		for i, eps := range c.X {
			ratio.add(eps, estimate{c.Y[i] / exact(eps), c.Errors[i] / exact(eps)})
		}
		return ratio
	}
	atShallowest := func(name string, ratio curve) {
		j.found("mean 1/Z over exact at eps = 7, "+name, estimate{ratio.Y[0], ratio.Errors[0]})
	}

	direct := j.panel("a", "", epsLabel, "Z_{ref} × estimate of 1/Z")
	inverse := j.panel("b", "", epsLabel, "1/(Z_{ref} × estimate of 1/Z)")
	length := j.panel("c", "", epsLabel, "terms in the series")
	ratio := j.panel("d", "", epsLabel, "mean estimate / exact 1/Z")
	inverse.Y.Log = true
	ratio.Y.Min, ratio.Y.Max = 0.94, 1.04
	direct.Y.Max, length.Y.Max = math.Inf(1), math.Inf(1)
	own := overExact(b.Library)
	ratio.line("library's own 1/Z", own).Color(ds.Grey)
	ratio.spread(own, own.Errors)
	atShallowest("the library's own", own)
	for i, rule := range seriesRules {
		r := b.Rules[i]
		mean := overExact(r.Estimate.Mean)
		if rule.Terms > 0 {
			name := fmt.Sprintf("%d terms", rule.Terms)
			atShallowest(name, mean)
			lines := []*ds.Series{
				direct.line(name, r.Estimate.Mean),
				inverse.line(name, r.Reciprocal.Mean).Label(""),
				ratio.line(name, mean).Label(""),
			}
			for _, s := range lines {
				s.Color(ds.Black).Size(1).Dotted()
				if rule.Terms == 30 {
					s.DashDotted()
				}
			}
			continue
		}
		name, color := fmt.Sprintf("R = %g", rule.Roulette), []ds.Color{ds.Blue, ds.Green, ds.Orange, ds.Red}[i]
		atShallowest(name, mean)
		j.found("terms at eps = 7, "+name, estimate{r.Length.Mean.Y[0], r.Length.Mean.Errors[0]})
		direct.moments(name, r.Estimate, color).Label(name)
		inverse.moments(name, r.Reciprocal, color)
		length.moments(name, r.Length, color).Label(name)
		ratio.record(name, mean)
		floats.AddConst(0.05*(float64(i)-1.5), mean.X) // side by side
		ratio.Points(mean.X, mean.Y, mean.Errors).Color(color).Size(3)
	}
	direct.line("exact", tabulate(exact, shallowest, deepest, 51)).Color(ds.Black).Dashed().Size(1.8)
	exactInverse := tabulate(func(eps float64) float64 { return 1 / exact(eps) }, shallowest, deepest, 51)
	inverse.line("exact", exactInverse).Color(ds.Black).Dashed().Size(1.8).Label("")
	ratio.Line([]float64{shallowest, deepest}, []float64{1, 1}).Color(ds.Black).Dashed()
	j.arrange(2, []float64{2.7}, []float64{2.1}, direct, inverse, length, ratio)
	return nil
}

// moments draws a mean, and shades one standard deviation around it.
func (p panel) moments(series string, m moments, color ds.Color) *ds.Series {
	line := p.line(series, m.Mean).Color(color).Label("")
	p.spread(m.Mean, m.SD)
	p.record(series+", standard deviation", curve{X: m.Mean.X, Y: m.SD})
	return line
}
