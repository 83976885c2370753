package designsamp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// MechanismResult describes the transitions at one design. A transition runs
// from a trajectory's last frame in A to its next in B, and each counts as it
// would in one long trajectory. Every error is one standard error.
type MechanismResult struct {
	Design Design `json:"design"`
	// Time is the mean transition time, and Times its probability density in equal bins.
	Time      float64 `json:"time"`
	TimeError float64 `json:"time_error"`
	Times     []Point `json:"times"`
	// Coordinates are two formulas. Density[i][j] is the probability density of
	// the transitions' frames in the cell around X[i] and Y[j].
	Coordinates  []string    `json:"coordinates"`
	X            []float64   `json:"x"`
	Y            []float64   `json:"y"`
	Density      [][]float64 `json:"density"`
	DensityError [][]float64 `json:"density_error"`
	// Path is one transition of about the mean duration.
	Path Path `json:"-"`
	// Committor is, against the time along Path, the probability of reaching B
	// before A from that configuration with thermal momenta.
	Committor []Point `json:"committor"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
	// track holds the coordinates along Path.
	track [2][]float64
}

// Mechanism finds how the reaction happens at a design: how long transitions
// take, where they pass, and the committor along one of them. The mean time is
// found to half of Options.Precision, and the committor to that as an absolute error.
//
// coordinates are up to two formulas that see what a state sees. The defaults
// are the coordinates in A and B that change most, and then "energy".
func Mechanism(
	ctx context.Context, model Model, design Design, coordinates []string, options Options,
) (*MechanismResult, error) {
	return answer(ctx, model, options, func(s *study.Study, _ Options) (*MechanismResult, error) {
		p, err := design.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		if len(coordinates) > 2 {
			return nil, fmt.Errorf("the density is over two coordinates, not %d; give at most two formulas", len(coordinates))
		}
		found, err := s.Mechanism(p, coordinates, model.suggestCoordinates)
		if err != nil {
			return nil, err
		}
		r := &MechanismResult{
			Design: model.named(p), Time: found.Time.Value, TimeError: found.Time.Error, Times: pointsOf(found.Times),
			Coordinates: found.Coordinates, X: found.X, Y: found.Y, Density: found.Density, DensityError: found.DensityError,
			Path: model.path(found.Path), Committor: pointsOf(found.Committor), Warnings: warningsOf(*s.Warnings), model: model,
		}
		for k, source := range r.Coordinates {
			r.track[k], err = Evaluate(model, r.Path, source)
			if err != nil {
				return nil, err
			}
		}
		return r, nil
	})
}

func (m Model) suggestCoordinates(sample []judge.Path) (names []string) {
	for _, c := range pathCoordinates(m, convert(sample, m.path)) {
		names = append(names, c.name)
	}
	if len(m.Particles) == 1 && m.Dim > 1 && slices.Equal(names, []string{"x(0)"}) {
		names = append(names, "y(0)")
	}
	return append(names, "energy", "x(0)")
}

// String is the result as tables, with its warnings.
func (r *MechanismResult) String() string { return r.view().text }

// Table lists the committor along the path, with the coordinates there.
func (r *MechanismResult) Table() Table {
	t := Table{
		Title:   "committor along one transition",
		Columns: slices.Concat([]string{"t"}, r.Coordinates, []string{"committor", "error"}),
	}
	for _, q := range r.Committor {
		frame := int(math.Round(q.X / r.Path.Dt))
		if frame < len(r.track[0]) {
			t.Add(q.X, r.track[0][frame], r.track[1][frame], q.Value, q.Error)
		}
	}
	return t
}

// Plot draws the transition times, the density with the path on it, and the committor.
func (r *MechanismResult) Plot() *Figure {
	times := NewPanel("transition time", "probability density")
	x, values, errs := columns(r.Times)
	times.Line(x, values).Color(Grey).Size(0.8)
	times.Points(x, values, errs).Color(Blue).Size(3)

	density := NewPanel(r.Coordinates[0], r.Coordinates[1])
	density.Z.Label = "path density"
	density.HeatMap(r.X, r.Y, r.Density)
	if system.Finite(slices.Concat(r.track[:]...)...) {
		density.Line(r.track[0], r.track[1]).Color(Red).Size(0.8)
	}

	committor := NewPanel("time along the red path", "committor")
	committor.Y.Min, committor.Y.Max = -0.05, 1.05
	x, values, errs = columns(r.Committor)
	committor.Line(x, values).Color(Grey).Size(0.8)
	committor.Points(x, values, errs).Color(Red)
	return NewFigure(3, times, density, committor)
}

func (r *MechanismResult) view() view {
	t := Table{
		Title:   title(r.model, r.Design) + ": transitions from A to B",
		Columns: []string{"quantity", "value", "error"},
	}
	t.Add("mean transition time", r.Time, r.TimeError)
	return answerView(r.Warnings, r.Plot, t, r.Table())
}
