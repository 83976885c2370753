package figures

import (
	"strings"

	"gonum.org/v1/gonum/floats"

	ds "github.com/designsamp/designsamp/designsamp"
)

// panel is a ds.Panel whose own methods also record what they draw.
type panel struct {
	*ds.Panel
	name string
	data *ds.Table
}

// panel starts a panel. A name of one letter goes before its title.
func (j *job) panel(name, title, xLabel, yLabel string) panel {
	p := panel{ds.NewPanel(xLabel, yLabel), name, &j.Data}
	p.Title = title
	if len(name) == 1 {
		p.Title = strings.TrimSpace("(" + name + ") " + title)
	}
	return p
}

func (j *job) arrange(columns int, widths, heights []float64, panels ...panel) {
	j.Figure = &ds.Figure{Columns: columns, Widths: widths, Heights: heights}
	for _, p := range panels {
		j.Figure.Panels = append(j.Figure.Panels, p.Panel)
	}
}

func (j *job) found(quantity string, e estimate) { j.Summary.Add(quantity, e.Value, e.Error) }

// curve is values along x, with standard errors or none.
type curve struct{ X, Y, Errors []float64 }

func (c *curve) add(x float64, y estimate) {
	c.X, c.Y, c.Errors = append(c.X, x), append(c.Y, y.Value), append(c.Errors, y.Error)
}

func histogram(chains [][]float64, lo, hi float64, bins int) (c curve) {
	c.X, c.Y, c.Errors = ds.Histogram(chains, lo, hi, bins)
	return c
}

func tabulate(f func(float64) float64, lo, hi float64, n int) curve {
	c := curve{X: floats.Span(make([]float64, n), lo, hi)}
	for _, x := range c.X {
		c.Y = append(c.Y, f(x))
	}
	return c
}

func (p panel) record(series string, c curve) {
	for i, x := range c.X {
		if c.Errors == nil {
			p.data.Add(p.name, series, x, c.Y[i], nil, nil)
		} else {
			p.data.Add(p.name, series, x, c.Y[i], nil, c.Errors[i])
		}
	}
}

func (p panel) line(series string, c curve) *ds.Series {
	p.record(series, c)
	return p.Line(c.X, c.Y).Label(series)
}

func (p panel) points(series string, c curve) *ds.Series {
	p.record(series, c)
	return p.Points(c.X, c.Y, c.Errors).Label(series)
}

// spread shades c.Y ± widths, in the colour of the series before it.
func (p panel) spread(c curve, widths []float64) *ds.Series {
	n := len(c.X)
	return p.Band(c.X, floats.SubTo(make([]float64, n), c.Y, widths), floats.AddTo(make([]float64, n), c.Y, widths))
}

// style draws a line as the paper does for a treatment of 1/Z.
func style(line *ds.Series, z ds.Reciprocal) *ds.Series {
	switch z {
	case ds.ExactZ:
		return line.Color(ds.Black).Dashed()
	case ds.IgnoredZ:
		return line.Color(ds.Black).Dotted()
	}
	return line.Color(ds.Red).Size(1.8)
}

var reciprocalLabels = map[ds.Reciprocal]string{
	ds.BoothZ: "estimated 1/Z", ds.ExactZ: "exact 1/Z", ds.IgnoredZ: "1/Z ignored",
}
