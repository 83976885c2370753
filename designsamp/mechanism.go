package designsamp

import (
	"context"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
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
	// Routes are the distinct ways that the transitions go, by falling share, as far as
	// the formulas RouteCoordinates tell them apart. There is at least one.
	Routes           []Route  `json:"routes"`
	RouteCoordinates []string `json:"route_coordinates"`
	// Path is one typical transition, that of the first route.
	Path Path `json:"-"`
	// Committor is, against the time along Path, the probability of reaching B
	// before A from that configuration with thermal momenta.
	Committor []Point `json:"committor"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
	// telling indexes RouteCoordinates, by how well they tell the routes apart.
	telling []int
}

// Mechanism finds how the reaction happens at a design: how long transitions take,
// where they pass, which routes they take, and the committor along one of them.
// The mean time is found to half of Options.Precision. As absolute errors, the
// committor is found to Options.Precision and the routes' shares to half of it.
//
// coordinates are formulas that see what a state sees. The density is over the
// first two, and routes are told apart by all. The density's defaults are the
// coordinates in A and B that change most, and then "energy". With none given,
// routes go by the position of a single particle, or else by all the coordinates in A and B.
func Mechanism(
	ctx context.Context, model Model, design Design, coordinates []string, options Options,
) (*MechanismResult, error) {
	q := question{command: "mechanism", text: fmt.Sprintf("at %v in %q", design, coordinates)}
	q.use = use{fixed: design, single: true}
	return answer(ctx, &model, options, q, func(s *study.Study, _ Options) (*MechanismResult, error) {
		p, err := design.in(s.Config.Engine.Space, "the design")
		if err != nil {
			return nil, err
		}
		found, err := study.Whole(s, func(s *study.Study) (*study.Mechanism, error) {
			return s.Mechanism(p, coordinates, model.suggestCoordinates)
		})
		if err != nil {
			return nil, err
		}
		return model.mechanism(p, found, *s.Warnings), nil
	})
}

func (m Model) mechanism(p []float64, found *study.Mechanism, w judge.Warnings) *MechanismResult {
	return &MechanismResult{
		Design: m.named(p), Time: found.Time.Value, TimeError: found.Time.Error, Times: pointsOf(found.Times),
		Coordinates: found.Coordinates.Axes[:], X: found.X, Y: found.Y,
		Density: found.Density, DensityError: found.DensityError,
		Routes: lists.Map(found.Routes, m.route), RouteCoordinates: found.Coordinates.Routes,
		Path: m.path(found.Path), Committor: pointsOf(found.Committor), Warnings: warningsOf(w),
		Dt: m.timeStep(), model: m, telling: found.Telling,
	}
}
