package designsamp

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// LandscapeResult is the rate on a grid of designs. Every error is one
// standard error; that of the Anchor is part of all that path sampling found.
type LandscapeResult struct {
	// Names are the parameters that vary, and Fixed holds the others.
	Names []string `json:"names"`
	Fixed Design   `json:"fixed"`
	// Of is Options.Of.
	Of string `json:"of,omitzero"`
	// Nodes runs through the grid, the last parameter fastest.
	Nodes []Node `json:"nodes"`
	// Anchor is the design where Method fixed the absolute scale for path sampling.
	Anchor Design `json:"anchor"`
	Method Method `json:"method"`
	// Dt is the time step: the model's, or the one that was chosen for it.
	Dt float64 `json:"dt"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
}

// Node is one design of a landscape. A number that the data do not support is
// zero, and Missing says why.
type Node struct {
	// At holds the values of the parameters that vary.
	At []float64 `json:"at"`
	// Probability is that of being in B at TObs, from equilibrium in A. It is zero with no TObs.
	Probability      float64 `json:"probability,omitzero"`
	ProbabilityError float64 `json:"probability_error,omitzero"`
	// Rate is the rate constant k, as RateResult describes it.
	Rate    float64 `json:"rate,omitzero"`
	Error   float64 `json:"error,omitzero"`
	Missing string  `json:"missing,omitzero"`
	// Method says how Rate was found: "brute-force", "ladder" for path sampling,
	// or, if a model with TObs has no k, "plateau" for that of dC/dt.
	Method string `json:"method,omitzero"`
	// Products holds the rates that Options.Of names or, with none, those of B and its Rivals. Rate is B's.
	Products []ProductRate `json:"products,omitzero"`
	// Value is that of Options.Of, unless Missing is set.
	Value      float64 `json:"value,omitzero"`
	ValueError float64 `json:"value_error,omitzero"`
}

// The default number of points along a parameter, by the number of parameters.
var defaultPoints = [...]int{1: 11, 2: 6}

// Landscape finds the rate constant, and with TObs the reaction probability, over
// the whole range of one or two named parameters, each to Options.Precision. The
// others keep their values in design. With no names, those that design leaves out vary.
//
// A model with Rivals gets every product's rate and yield. With Options.Of, it gets
// that formula and the rates that it names.
//
// Each design gets the cheaper of brute force and path sampling, unless
// Options.Method is Ladder or Softened. A learnt bias makes the chains visit slow
// designs as often as fast ones, so the cost grows only slowly with the span of the rates.
func Landscape(
	ctx context.Context, model Model, design Design, names []string, options Options,
) (*LandscapeResult, error) {
	model = model.ofRates(options.Of)
	q := question{command: "landscape", text: fmt.Sprintf("over %v at %v with %d points of %q", names, design, options.Points, options.Of)}
	q.use = design.except(names)
	return answer(ctx, &model, options, q, func(s *study.Study, _ Options) (*LandscapeResult, error) {
		space := s.Config.Engine.Space
		base, err := design.in(space, "the design")
		if err != nil {
			return nil, err
		}
		params, err := design.varied(names, space.Names())
		if err != nil {
			return nil, err
		}
		of, err := parseGoal(s, options.Of)
		if err != nil {
			return nil, err
		}
		found, err := study.Whole(s, func(s *study.Study) (*study.Landscape, error) {
			return s.Landscape(base, params, cmp.Or(options.Points, defaultPoints[len(params)]), of)
		})
		if err != nil {
			return nil, err
		}
		return model.landscape(found, of, *s.Warnings)
	})
}

func (m Model) landscape(l *study.Landscape, of *goal.Formula, w judge.Warnings) (*LandscapeResult, error) {
	r := &LandscapeResult{
		Fixed: m.named(l.Base), Of: l.Of, Method: Method(l.Method), Dt: m.timeStep(), Warnings: warningsOf(w), model: m,
	}
	if l.Anchor != nil {
		r.Anchor = m.named(l.Anchor)
	}
	for _, k := range l.Params {
		r.Names = append(r.Names, m.Design[k].Name)
		delete(r.Fixed, m.Design[k].Name)
	}
	for _, n := range l.Nodes {
		node := Node{
			At: n.At, Probability: n.Probability.Value, ProbabilityError: n.Probability.Error,
			Rate: n.Rate.Value, Error: n.Rate.Error, Missing: n.Missing, Method: n.Method, Products: m.products(n.Products),
		}
		value, known := study.ValueOf(of, n.Products, l.Design(n))
		if known && !system.Finite(value.Value, value.Error) {
			node.Missing = "not finite"
		} else {
			node.Value, node.ValueError = value.Value, value.Error
		}
		r.Nodes = append(r.Nodes, node)
	}
	if !slices.ContainsFunc(r.Nodes, func(n Node) bool { return n.Missing != "not finite" }) {
		return nil, fmt.Errorf("the formula %q is not finite at any design of the landscape; change it", l.Of)
	}
	return r, nil
}

// varied returns the indices of the named parameters or, with no names, of those that d leaves out.
func (d Design) varied(names, all []string) (params []int, err error) {
	isSet := func(name string) bool {
		_, set := d[name]
		return set
	}
	if len(names) == 0 {
		names = slices.DeleteFunc(slices.Clone(all), isSet)
	}
	if len(names) < 1 || len(names) > 2 {
		return nil, fmt.Errorf("a landscape is over one or two parameters, not %d; name them, from %v", len(names), all)
	}
	for _, name := range names {
		k := slices.Index(all, name)
		if k < 0 {
			return nil, fmt.Errorf("the model has no parameter %q%s", name, formula.Suggest(name, all))
		}
		if isSet(name) || slices.Contains(params, k) {
			return nil, fmt.Errorf("%s is named twice; either vary it or set it", name)
		}
		params = append(params, k)
	}
	return params, nil
}
