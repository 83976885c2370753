package designsamp

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

// String is the run's summary, with its warnings.
func (r *Run) String() string { return viewOf(r).text() }

func (r *Run) title() string {
	symbol, meaning := r.Model.weight()
	weight := fmt.Sprintf("designs in proportion to %s^%d, where %[1]s is %[3]s", symbol, r.Options.L, meaning)
	if r.configurations {
		weight = "designs with configurations in A"
	}
	return fmt.Sprintf("%s: %s", title(r.Model, nil), strings.Replace(weight, "^1,", ",", 1))
}

func (r *Run) effort() string {
	o := r.Options
	text := fmt.Sprintf("%d chains, seed %d, %d moves of warm-up", o.Chains, o.Seed, r.WarmUp)
	if r.Backend != "" {
		text += ", back end " + r.Backend
	}
	text += fmt.Sprintf("; 1/Z: %s", o.Reciprocal)
	if o.Reciprocal != ExactZ && o.Reciprocal != IgnoredZ {
		text += fmt.Sprintf(", from %d configurations at %d reference(s)", r.Library.Size, len(r.Library.References))
	}
	if r.configurations || o.Paper {
		return text
	}
	return text + "; " + r.Mixing.text()
}

// text is a line on the evidence, if there is any.
func (m Mixing) text() string {
	var text string
	switch m.Routes {
	case judge.OneFamily:
		text = fmt.Sprintf("one family of paths: %d came back alike from %.2g of the energy", m.Returned, m.Softest)
	case judge.Leaping:
		text = fmt.Sprintf("families of paths mixed by %d leaps", m.Leaps)
	case judge.Tempered:
		text = fmt.Sprintf("families of paths mixed by %d round trips to %.2g of the energy", m.RoundTrips, m.Softest)
	default:
		text = "no evidence on other routes"
	}
	if m.Basins {
		text += "; several basins in A"
	}
	return text
}

func (r *Run) view() view {
	params := Table{
		Title:   r.title(),
		Columns: []string{"parameter", "mean", "± error", "sd", "2.5%", "median", "97.5%", "R-hat", "effective size"},
	}
	for _, s := range r.Params {
		spread := func(x float64) numeral { return roundedLike(x, s.SD/10) }
		params.Add(s.Name, roundedLike(s.Mean, s.Error), roundedLike(s.Error, s.Error),
			spread(s.SD), spread(s.Q025), spread(s.Median), spread(s.Q975), fixedPoint(s.RHat, 3), fixedPoint(s.ESS, 0))
	}
	moves := Table{Title: r.effort(), Columns: []string{"move", "tried", "accepted, %", "rejected"}}
	for _, m := range r.Moves {
		const mostPercent = 99 // two digits would write 100 as 1e+02
		percent := func(n int64) float64 { return 100 * float64(n) / float64(max(m.Tried, 1)) }
		var reasons []string
		for _, reason := range slices.Sorted(maps.Keys(m.Rejected)) {
			reasons = append(reasons, fmt.Sprintf("%s %.2g%%", reason, min(percent(m.Rejected[reason]), mostPercent)))
		}
		moves.Add(m.Name, m.Tried, fixedPoint(percent(m.Accepted), 1), strings.Join(reasons, ", "))
	}
	v := view{tables: []Table{params}, warnings: r.Warnings, about: "How it was sampled: chains, seed and moves"}
	if len(moves.Rows) > 0 {
		v.details = []Table{moves}
	}
	_, err := r.plotted(nil)
	if err == nil {
		v.figure = func() *Figure { return r.PlotMarginals() }
	}
	return v
}
