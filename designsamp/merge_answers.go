package designsamp

import (
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
)

// MergeAnswers joins the finished work of Rate, or of Landscape, from directories
// made by [Options.Dir]. They must be of the same question, and differ in Options.Shard
// or Options.Seed. The result is a *RateResult or a *LandscapeResult, and nothing is written.
func MergeAnswers(shards []string, options MergeOptions) (Answer, error) {
	if len(shards) == 0 {
		return nil, errors.New("merging needs at least one shard")
	}
	places, w, err := store.FinishedShards(shards, options.Shards, options.Partial)
	if err != nil {
		return nil, err
	}
	m, _ := recorded(&places[0].Work.Manifest)
	switch places[0].Work.Command {
	case "rate":
		rates, err := readShards(places, &w, (*RateResult).found)
		if err != nil {
			return nil, err
		}
		joined := rates[0].Join(rates, &w)
		return m.rate(joined, w), nil
	case "landscape":
		return m.joinLandscapes(places, w)
	}
	return nil, fmt.Errorf("%s holds the work of %s; only rates and landscapes can be merged",
		shards[0], places[0].Work.Command)
}

func (m Model) joinLandscapes(places []*store.Place, w judge.Warnings) (Answer, error) {
	landscapes, err := readShards(places, &w, (*LandscapeResult).found)
	if err != nil {
		return nil, err
	}
	of, err := m.formulaOfRates(landscapes[0].Of)
	if err != nil {
		return nil, err
	}
	joined := landscapes[0].Join(landscapes, &w)
	r, err := m.landscape(joined, of, w)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// readShards returns what each shard found, and adds their warnings to w.
func readShards[T any, R storable[T], F any](places []*store.Place, w *judge.Warnings, found func(R) F) (all []F, err error) {
	var warnings []judge.Warnings
	for _, place := range places {
		result, err := finest[T, R](place)
		if err != nil {
			return nil, err
		}
		all = append(all, found(result))
		own := lists.Map(*result.parts().warnings, func(w Warning) judge.Warning { return judge.Warning(w) })
		warnings = append(warnings, own)
	}
	w.Adopt(judge.Merged(warnings))
	return all, nil
}

// found is the inverse of Model.rate.
func (r *RateResult) found() *study.Rate {
	return &study.Rate{
		Absolute: study.Absolute{
			Method: string(r.Method), From: r.model.values(r.From), Scale: r.Scale, Rungs: foundPoints(r.Rungs),
		},
		Design: r.model.values(r.Design), Quantity: r.Quantity, Products: lists.Map(r.Products, ProductRate.found),
		Rate:        estimate.Number{Value: r.Rate, Error: r.Error},
		Probability: estimate.Number{Value: r.Probability, Error: r.ProbabilityError},
		Plateau:     estimate.Number{Value: r.Plateau, Error: r.PlateauError},
		Curve:       foundPoints(r.Curve), Survival: foundPoints(r.Survival),
	}
}

// found is the inverse of Model.landscape.
func (r *LandscapeResult) found() *study.Landscape {
	m := r.model
	l := &study.Landscape{Base: m.values(r.Fixed), Anchor: m.values(r.Anchor), Method: string(r.Method), Of: r.Of}
	for _, name := range r.Names {
		l.Params = append(l.Params, slices.IndexFunc(m.Design, func(p Param) bool { return p.Name == name }))
	}
	for _, n := range r.Nodes {
		l.Nodes = append(l.Nodes, study.Node{
			At: n.At, Missing: n.Missing, Method: n.Method, Products: lists.Map(n.Products, ProductRate.found),
			Rate:        estimate.Number{Value: n.Rate, Error: n.Error},
			Probability: estimate.Number{Value: n.Probability, Error: n.ProbabilityError},
		})
	}
	return l
}

func (p ProductRate) found() study.Product {
	return study.Product{Name: p.Name, Rate: estimate.Number{Value: p.Rate, Error: p.Error}, Method: string(p.Method)}
}

func foundPoints(points []Point) []study.Point {
	return lists.Map(points, func(p Point) study.Point { return study.Point(p) })
}

// values is the inverse of named. It is nil for a nil design.
func (m Model) values(d Design) []float64 {
	if d == nil {
		return nil
	}
	return lists.Map(m.Design, func(p Param) float64 { return d[p.Name] })
}
