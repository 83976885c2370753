package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/marginal"
)

// The most parameters that get a panel each, unless they are asked for by name.
const (
	maxMarginalPanels = 25
	maxPairPanels     = 5
	maxTracePanels    = 6
)

// As much as stays legible in one panel.
const (
	minBins, maxPairBins   = 8, 24
	maxIntervals           = 34
	maxTraces, traceLength = 4, 400
)

var errNoDrawsToPlot = errors.New("there are no draws to plot")

// plotted is a parameter with its draws.
type plotted struct {
	Summary
	param  Param
	chains [][]float64
}

// plotted returns the named parameters, or all.
func (r *Run) plotted(names []string) ([]plotted, error) {
	if err := absent(r); err != nil {
		return nil, err
	}
	var all []string
	for _, s := range r.Params {
		all = append(all, s.Name)
	}
	if len(names) == 0 {
		names = all
	}
	var out []plotted
	for _, name := range names {
		i := slices.Index(all, name)
		if i < 0 {
			return nil, fmt.Errorf("the run has no parameter %q%s", name, formula.Suggest(name, all))
		}
		p := plotted{Summary: r.Params[i]}
		p.chains = slices.DeleteFunc(slices.Clone(r.Chains(name)), func(c []float64) bool { return len(c) == 0 })
		if len(p.chains) == 0 {
			return nil, errNoDrawsToPlot
		}
		k := slices.IndexFunc(r.Model.Design, func(d Param) bool { return d.Name == name })
		if k >= 0 {
			p.param = r.Model.Design[k]
			p.param.Values = slices.Sorted(slices.Values(p.param.Values))
		}
		if len(p.param.Values) > 0 {
			p.param.Min, p.param.Max = slices.Min(p.param.Values), slices.Max(p.param.Values)
		} else if !(p.param.Min < p.param.Max) {
			b := marginal.Spanning(r.Draws(name), 1)
			p.param.Min, p.param.Max = b.Lo, b.Hi
		}
		out = append(out, p)
	}
	if out == nil {
		return nil, errors.New("the run has no design parameters to plot")
	}
	return out, nil
}

// binned returns an axis for the parameter, and its draws and bins on that axis.
// A discrete parameter's values stand at 0, 1, 2, ...
func (p plotted) binned(bins int) (Axis, [][]float64, marginal.Bins) {
	axis := Axis{Label: chart.Symbol(p.Name)}
	values := p.param.Values
	if len(values) == 0 {
		// Zoom in on draws that fill only a small part of their range.
		b := marginal.Spanning(slices.Concat(p.chains...), bins)
		if b.Hi-b.Lo > (p.param.Max-p.param.Min)/3 {
			b.Lo, b.Hi = p.param.Min, p.param.Max
		}
		return axis, p.chains, b
	}
	for _, v := range values {
		axis.Names = append(axis.Names, strconv.FormatFloat(v, 'g', 6, 64))
	}
	chains := make([][]float64, len(p.chains))
	for k, c := range p.chains {
		for _, v := range c {
			i, _ := slices.BinarySearch(values, v)
			chains[k] = append(chains[k], float64(i))
		}
	}
	marginal.Share(chains, marginal.Shared(p.chains))
	return axis, chains, marginal.Bins{Lo: -0.5, Hi: float64(len(values)) - 0.5, N: len(values)}
}

// bins grows with the effective sample size, from minBins to most: as its cube root, like Scott's rule.
func (p plotted) bins(most int) int {
	if !(p.ESS > 0) {
		return minBins
	}
	return int(max(minBins, min(float64(most), 1.6*math.Cbrt(p.ESS))))
}

func (p plotted) marginal(mostBins int) *Panel {
	axis, chains, b := p.binned(p.bins(mostBins))
	panel := &Panel{X: axis, Y: Axis{Label: "density"}}
	if axis.Names == nil {
		panel.Histogram(chains, b.Lo, b.Hi, b.N)
		return panel
	}
	_, probability, errs := b.Histogram(chains)
	panel.Y.Label = "probability"
	panel.Bars(axis.Names, probability, errs)
	return panel
}

// PlotMarginals draws a histogram of each named parameter, or of all. For over
// 25 parameters and no names, it draws their medians and central intervals.
func (r *Run) PlotMarginals(names ...string) *Figure {
	params, err := r.plotted(names)
	if err != nil {
		return &Figure{err: err}
	}
	if len(names) == 0 && len(params) > maxMarginalPanels {
		return intervalFigure(params)
	}
	f := &Figure{Columns: min(5, max(3, int(math.Ceil(math.Sqrt(float64(len(params)))))))}
	if len(params) == 4 {
		f.Columns = 2
	}
	for _, p := range params {
		f.Panels = append(f.Panels, p.marginal(120/min(max(3, f.Columns), len(params)+2)))
	}
	return f
}

func intervalFigure(params []plotted) *Figure {
	columns := (len(params) + maxIntervals - 1) / maxIntervals
	rows := (len(params) + columns - 1) / columns
	f := &Figure{Columns: columns, Heights: []float64{0.15 * float64(rows)}}
	for part := range slices.Chunk(params, rows) {
		panel := &Panel{X: Axis{Label: "position in range", Min: -0.03, Max: 1.03}}
		panel.Y.Names = make([]string, rows)
		s := chart.Series{Kind: chart.Points}
		for i, p := range part {
			share := func(v float64) float64 { return (v - p.param.Min) / cmp.Or(p.param.Max-p.param.Min, 1) }
			panel.Y.Names[rows-1-i] = chart.Symbol(p.Name)
			s.X, s.Y = append(s.X, share(p.Median)), append(s.Y, float64(rows-1-i))
			s.XLo, s.XHi = append(s.XLo, share(p.Q025)), append(s.XHi, share(p.Q975))
		}
		panel.add("PlotMarginals", s, nil)
		f.Panels = append(f.Panels, panel)
	}
	f.Panels[0].Title = "median and 95% of draws"
	return f
}

// PlotPairs draws the joint density of each pair of the named parameters, or of
// all, below their histograms; darker is denser. For over 5 parameters and no
// names, it draws their correlation matrix.
func (r *Run) PlotPairs(names ...string) *Figure {
	params, err := r.plotted(names)
	if err != nil {
		return &Figure{err: err}
	}
	n := len(params)
	if len(names) == 0 && n > maxPairPanels {
		return correlationFigure(params)
	}
	side := []float64{max(minWidth, min(maxHeight, 4.8/float64(n)))}
	f := &Figure{Columns: n, Panels: make([]*Panel, n*n), Widths: side, Heights: side}
	for row, b := range params {
		f.Panels[row*n+row] = b.marginal(maxPairBins)
		yAxis, y, by := b.binned(b.bins(maxPairBins))
		for column, a := range params[:row] {
			xAxis, x, bx := a.binned(a.bins(maxPairBins))
			panel := &Panel{X: xAxis, Y: yAxis, Z: Axis{Hidden: true}}
			panel.jointDensity(slices.Concat(x...), slices.Concat(y...), bx, by)
			f.Panels[row*n+column] = panel
		}
	}
	return f
}

func correlationFigure(params []plotted) *Figure {
	n := len(params)
	panel := &Panel{Z: Axis{Label: "correlation"}}
	var draws [][]float64
	for _, p := range params {
		panel.X.Names = append(panel.X.Names, chart.Symbol(p.Name))
		draws = append(draws, slices.Concat(p.chains...))
	}
	z := marginal.Correlations(draws)
	largest := 0.1 // so that noise alone does not take the full colours
	for _, c := range slices.Concat(z...) {
		if math.Abs(c) > largest { // false for NaN
			largest = math.Abs(c)
		}
	}
	panel.Y.Names = panel.X.Names
	panel.Z.Min, panel.Z.Max = -largest, largest
	panel.HeatMap(countUp(n), countUp(n), z).Label("not defined, or a parameter with itself")
	side := []float64{max(2.5, min(6, 0.2*float64(n)))}
	return &Figure{Panels: []*Panel{panel}, Widths: side, Heights: side}
}

// PlotTraces draws the named parameters against the draw's number; with no
// names, the six with the largest R-hat. Each panel shows the chains with the
// lowest and highest means and two between, thinned to 400 draws.
func (r *Run) PlotTraces(names ...string) *Figure {
	params, err := r.plotted(names)
	if err != nil {
		return &Figure{err: err}
	}
	if len(names) == 0 && len(params) > maxTracePanels {
		slices.SortStableFunc(params, func(a, b plotted) int { return cmp.Compare(b.RHat, a.RHat) })
		params = params[:maxTracePanels]
	}
	f := &Figure{Columns: 1, Widths: []float64{rowWidth}, Heights: []float64{1.3}}
	if len(params) > 3 {
		f.Columns = 2
		f.Widths = nil
	}
	for _, p := range params {
		panel := NewPanel("draw", chart.Symbol(p.Name))
		panel.Title = fmt.Sprintf("R-hat %.3f, effective size %.0f", p.RHat, p.ESS)
		byMean := func(a, b []float64) int { return cmp.Compare(stat.Mean(a, nil), stat.Mean(b, nil)) }
		slices.SortStableFunc(p.chains, byMean)
		shown := min(maxTraces, len(p.chains))
		for k := range shown {
			c := p.chains[k*(len(p.chains)-1)/max(1, shown-1)]
			var x, y []float64
			for i := 0; i < len(c); i += (len(c) + traceLength - 1) / traceLength {
				x, y = append(x, float64(i)), append(y, c[i])
			}
			panel.Line(x, y).Size(0.5)
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}
