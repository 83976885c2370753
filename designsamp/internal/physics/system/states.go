package system

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

func (s *System) checkStates() error {
	if err := cmp.Or(checkState("A", s.A, s.InA != nil, "<"), checkState("B", s.B, s.InB != nil, ">")); err != nil {
		return err
	}
	f := s.trial()
	for _, field := range []struct {
		name, source string
		parsed       **formula.Formula
	}{{"A", s.A, &s.a}, {"B", s.B, &s.b}, {"Guide", s.Guide, &s.guide}, {"Constraint", s.Constraint, &s.constraint}} {
		if field.source == "" {
			continue
		}
		scope := f.stateScope(f.x[0])
		if field.name == "Constraint" {
			scope = f.designScope()
		}
		parsed, err := f.parseField(field.name, field.source, scope)
		if err != nil {
			return err
		}
		*field.parsed = parsed
	}
	if err := s.checkRivals(f); err != nil {
		return err
	}
	energy := f.g.Uniform(2, 0)
	inA, inB := f.States(energy)
	s.TunableA = s.InA != nil || inA.Tunable
	s.StatesReadEnergy = slices.Contains(expr.Reachable(inA, inB, f.CountRivals(energy)), energy)
	return nil
}

// parseField checks the formula in a field of the model. All but the Guide are conditions.
func (f Frame) parseField(field, source string, scope formula.Scope) (*formula.Formula, error) {
	parsed, n, err := f.build(source, scope)
	if err == nil && field != "Guide" && !isCondition(n) {
		err = errors.New("this is a number, not a condition; compare it with < or >")
	}
	if err != nil {
		return nil, fmt.Errorf("%s %q: %w", "Model."+field, excerpt(source), err)
	}
	return parsed, nil
}

// checkState checks that a state is given in just one way. The sign is for the example in the message.
func checkState(name, condition string, hasFunc bool, sign string) error {
	switch {
	case condition != "" && hasFunc:
		return fmt.Errorf("%s and Model.In%s are both set; keep one", "Model."+name, name)
	case condition == "" && !hasFunc:
		return fmt.Errorf(`%s is empty; give a condition, such as "x(0) %s 0"`, "Model."+name, sign)
	}
	return nil
}

// isCondition reports whether n is made of comparisons and constants alone.
func isCondition(n *expr.Node) bool {
	switch n.Op {
	case expr.Const:
		return true
	case expr.Select:
		return isCondition(n.B) && isCondition(n.C)
	case expr.Add, expr.Mul:
		return isCondition(n.A) && isCondition(n.B)
	}
	return false
}

func (f Frame) stateScope(energy *expr.Node) formula.Scope {
	return f.globalScope(map[string]formula.Value{"energy": known(energy)})
}

func (f Frame) designScope() formula.Scope {
	return formula.Scope{Names: []map[string]formula.Value{f.shared}, Functions: f.points}
}

func (f Frame) mask(condition *formula.Formula, scope formula.Scope) *expr.Node {
	if condition == nil {
		return f.g.Bool(true)
	}
	return f.g.Truth(must(condition.Build(f.g, scope)))
}

// States returns the masks of A and B, given the whole energy. A state that is
// a Go function gives true.
func (f Frame) States(energy *expr.Node) (inA, inB *expr.Node) {
	scope := f.stateScope(energy)
	return f.mask(f.a, scope), f.mask(f.b, scope)
}

// Score grows toward B. It is the model's Guide, or else minus the gap in B's
// comparisons, or, for a B in Go, the distance from the start.
func (f Frame) Score(energy *expr.Node) *expr.Node {
	g, scope := f.g, f.stateScope(energy)
	switch {
	case f.guide != nil:
		return must(f.guide.Build(g, scope))
	case f.b != nil:
		return g.Scale(-1, g.Violation(f.mask(f.b, scope)))
	}
	sum := g.Const(0)
	for i, x := range f.x {
		sum = g.Add(sum, g.Pow(g.Sub(x, g.Const(f.Start[i])), 2))
	}
	return g.Pow(sum, 0.5)
}

// Allowed is the mask of the model's Constraint.
func (f Frame) Allowed() *expr.Node { return f.mask(f.constraint, f.designScope()) }

// Observable builds a formula that sees what a state sees.
func (f Frame) Observable(source string, energy *expr.Node) (*expr.Node, error) {
	_, n, err := f.build(source, f.stateScope(energy))
	return n, err
}

func (f Frame) build(source string, scope formula.Scope) (*formula.Formula, *expr.Node, error) {
	parsed, err := formula.Parse(source)
	if err != nil {
		return nil, nil, err
	}
	n, err := parsed.Build(f.g, scope)
	return parsed, n, err
}
