package designsamp

import (
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// storedAnswer is the content of a result's file, as docs/runs.md describes it. The result
// is its public JSON. Every later release must read today's, so its keys may only be added to.
type storedAnswer[T any] struct {
	Result *T `json:"result"`
	// The rest is what the result's JSON leaves out.
	Paths   []storedPath  `json:"paths,omitzero"`
	Telling []int         `json:"telling,omitzero"`
	Stages  []storedStage `json:"stages,omitzero"`
}

type storedPath struct {
	Design Design      `json:"design"`
	Frames [][]float64 `json:"frames"`
}

type storedStage struct {
	L       int           `json:"l"`
	Summary *Run          `json:"summary"`
	Draws   [][][]float64 `json:"draws"`
	Paths   []storedPath  `json:"paths"`
}

// parts points to the fields of a result that storing it has to reach. Those that it lacks are nil.
type parts struct {
	warnings *[]Warning
	models   []*Model
	paths    []*Path
	telling  *[]int
	stages   *[]*Run
}

// storable is a pointer to the result T.
type storable[T any] interface {
	*T
	Answer
	parts() parts
}

func (r *RateResult) parts() parts { return parts{warnings: &r.Warnings, models: []*Model{&r.model}} }
func (r *LandscapeResult) parts() parts {
	return parts{warnings: &r.Warnings, models: []*Model{&r.model}}
}
func (r *SensitivityResult) parts() parts {
	return parts{warnings: &r.Warnings, models: []*Model{&r.model}}
}

func (r *MechanismResult) parts() parts {
	paths := append(pathsOfRoutes(r.Routes), &r.Path)
	return parts{warnings: &r.Warnings, models: []*Model{&r.model}, paths: paths, telling: &r.telling}
}

func (r *RoutesResult) parts() parts {
	return parts{warnings: &r.Warnings, models: []*Model{&r.model}, paths: pathsOfRoutes(r.Routes), telling: &r.telling}
}

func (r *OptimizeResult) parts() parts {
	p := parts{warnings: &r.Warnings, models: []*Model{&r.model}, stages: &r.Stages}
	if r.Rate != nil {
		p.models = append(p.models, &r.Rate.model)
	}
	return p
}

func pathsOfRoutes(routes []Route) (paths []*Path) {
	for i := range routes {
		paths = append(paths, &routes[i].Path)
	}
	return paths
}

func (p Path) stored() storedPath { return storedPath{p.Design, p.Frames} }

func (m Model) restoredPath(p storedPath) Path {
	if p.Frames == nil {
		return Path{}
	}
	return m.path(judge.Path{Design: m.values(p.Design), Frames: p.Frames})
}

func saveAnswer[T any, R storable[T]](keeper *store.Answers, precision float64, result R) {
	p := result.parts()
	stored := storedAnswer[T]{Result: result}
	stored.Paths = lists.Map(p.paths, (*Path).stored)
	if p.telling != nil {
		stored.Telling = *p.telling
	}
	if p.stages != nil {
		stored.Stages = lists.Map(*p.stages, func(r *Run) storedStage {
			return storedStage{r.Options.L, r, r.draws, lists.Map(r.Paths, Path.stored)}
		})
	}
	store.SaveResult(keeper, precision, stored)
}

// loadAnswer returns the finest stored result that is at least so precise, or nil. It gives that the model and options.
func loadAnswer[T any, R storable[T]](place *store.Place, precision float64, m Model, o Options) (R, error) {
	stored, err := store.LoadResult[storedAnswer[T]](place, precision)
	if stored == nil {
		return nil, err
	}
	p := R(stored.Result).parts()
	for _, model := range p.models {
		*model = m
	}
	for i, path := range p.paths {
		*path = m.restoredPath(stored.Paths[i])
	}
	if p.telling != nil {
		*p.telling = stored.Telling
	}
	for _, stage := range stored.Stages {
		run := stage.Summary
		run.Model, run.Options = m, o.ofStage(stage.L)
		run.draws, run.Paths = stage.Draws, lists.Map(stage.Paths, m.restoredPath)
		run.shareLibraryErrors()
		*p.stages = append(*p.stages, run)
	}
	return stored.Result, nil
}

// ofStage returns the options of one stage of Optimize.
func (o Options) ofStage(l int) Options {
	o.L, o.Dir = l, ""
	return o
}

// OpenAnswer returns the answer in a directory, as it was stored by any release. That is one made
// by [Options.Dir], or one inside a cache, and it holds answer.json. Of several precisions it takes the finest.
// The result is a *RateResult, or the like. It changes nothing, and needs no model.
//
// If the answer's method has since been corrected, a note says so, in the notebook or on standard error.
func OpenAnswer(dir string) (Answer, error) {
	place, err := store.OpenAnswer(dir)
	if err != nil {
		return nil, err
	}
	if place == nil {
		return nil, fmt.Errorf("%s holds no answer; Open opens a run, and ListCache lists the directories of a cache", dir)
	}
	answer, err := readAnswer(place)
	if err != nil {
		return nil, err
	}
	noteIfSuperseded(dir)
	return answer, nil
}

func noteIfSuperseded(dir string) {
	if caution := store.Caution(dir); caution != "" {
		display.Note(caution)
	}
}

func readAnswer(place *store.Place) (Answer, error) {
	const lastFormatOfGobs = 2
	if place.Work.Format <= lastFormatOfGobs {
		return migrateAnswer(place)
	}
	switch place.Work.Command {
	case "rate":
		return finest[RateResult](place)
	case "landscape":
		return finest[LandscapeResult](place)
	case "sensitivity":
		return finest[SensitivityResult](place)
	case "mechanism":
		return finest[MechanismResult](place)
	case "routes":
		return finest[RoutesResult](place)
	case "optimize", "maximize", "fit":
		return finest[OptimizeResult](place)
	}
	return nil, fmt.Errorf("%s holds an answer of the kind %q, which this release does not know; use %s or a later one",
		place.Dir, place.Work.Command, place.Work.Program)
}

func finest[T any, R storable[T]](place *store.Place) (R, error) {
	m, o := recorded(&place.Work.Manifest)
	result, err := loadAnswer[T, R](place, math.Inf(1), m, o)
	if result == nil && err == nil {
		return nil, errUnfinished(place)
	}
	return result, err
}

func errUnfinished(place *store.Place) error {
	return fmt.Errorf("%s holds only pieces of an answer; the same call finishes it", place.Dir)
}
