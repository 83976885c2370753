package designsamp

import (
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/marginal"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
)

// warningsOf is never nil, so that JSON shows an empty list.
func warningsOf(w judge.Warnings) []Warning {
	return append([]Warning{}, lists.Map(w, func(w judge.Warning) Warning { return Warning(w) })...)
}

func pointsOf(points []study.Point) []Point {
	return lists.Map(points, func(p study.Point) Point { return Point(p) })
}

// named is the inverse of Design.in.
func (m Model) named(values []float64) Design {
	d := Design{}
	for i, p := range m.Design {
		d[p.Name] = values[i]
	}
	return d
}

func (m Model) path(p judge.Path) Path {
	return Path{Dim: m.Dim, Dt: m.timeStep(), Design: m.named(p.Design), Frames: p.Frames}.from(origin{model: m})
}

func newRun(m Model, o Options, r *judge.Result) *Run {
	summaries := r.Summaries()
	run := &Run{
		Model: m, Options: o, WarmUp: r.WarmUp, Thin: r.Thin, Mixing: Mixing(r.Mixing), draws: r.Draws,
		Backend:  r.Backend,
		Params:   lists.Map(summaries, func(s judge.Summary) Summary { return Summary(s) }),
		Library:  LibrarySummary{References: lists.Map(r.References, m.named), Size: r.LibrarySize},
		Moves:    lists.Map(r.Moves, func(move judge.Move) MoveSummary { return MoveSummary(move) }),
		Warnings: warningsOf(r.Warnings(summaries)),
		Paths:    lists.Map(r.Paths, m.path),
	}
	run.shareLibraryErrors()
	return run
}

// shareLibraryErrors lets histograms of the run's chains allow for the library's error.
func (r *Run) shareLibraryErrors() {
	for k, chains := range r.draws {
		marginal.Share(chains, r.Params[k].LibraryError/r.Params[k].SD)
	}
}
