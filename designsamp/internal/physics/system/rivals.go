package system

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
)

// ProductB is the name of the model's own product.
const ProductB = "B"

// Products names B, and then the rivals in order.
func (s *Spec) Products() []string {
	return append([]string{ProductB}, slices.Sorted(maps.Keys(s.Rivals))...)
}

// HasRivals reports whether any state but B ends a path.
func (s *Spec) HasRivals() bool { return len(s.Rivals) > 0 || s.InRival != nil }

// Toward returns the model in which a rival is the wanted product, and B one of its rivals.
func (s Spec) Toward(rival string) Spec {
	others := maps.Clone(s.Rivals)
	delete(others, rival)
	if s.InB == nil {
		others[ProductB] = s.B
	}
	s.Wanted, s.B, s.Rivals = rival, s.Rivals[rival], others
	s.InRival, s.InB = s.InB, nil
	s.Guide = "" // it leads to B
	return s
}

// FieldOf is the field of the model that holds a product.
func FieldOf(product string) string {
	if product == ProductB || product == "" {
		return "Model.B"
	}
	return fmt.Sprintf("Model.Rivals[%q]", product)
}

func (s *System) checkRivals(f Frame) error {
	if s.HasRivals() && !s.Arriving() {
		return errors.New("Model.Rivals end a path whenever it reaches one, so there can be no observation time; " +
			"set Model.TObs to 0, or give --t-obs 0")
	}
	for _, name := range slices.Sorted(maps.Keys(s.Rivals)) {
		if err := s.checkRivalName(name); err != nil {
			return err
		}
		field := fmt.Sprintf("Rivals[%q]", name)
		if strings.TrimSpace(s.Rivals[name]) == "" {
			return fmt.Errorf(`%s is empty; give a condition, such as "y(0) > 1"`, "Model."+field)
		}
		parsed, err := f.parseField(field, s.Rivals[name], f.stateScope(f.x[0]))
		if err != nil {
			return err
		}
		s.rivals = append(s.rivals, parsed)
	}
	return nil
}

// checkRivalName sees that a formula of the rates and parameters can tell the name from any other.
func (s *System) checkRivalName(name string) error {
	_, isConstant := s.Constants[name]
	switch {
	case s.Wanted != "": // the model that this one was made from has been checked
	case !formula.IsName(name):
		return fmt.Errorf("Model.Rivals: a formula cannot refer to %q; %s", name, nameRule)
	case name == "A" || name == ProductB:
		return fmt.Errorf("Model.Rivals: %q is the name of Model.%[1]s; call the rival something else", name)
	case isConstant || slices.Contains(s.Space.Names(), name):
		return fmt.Errorf("Model.Rivals: %q also names a parameter or a constant; rename one", name)
	}
	return nil
}

// CountRivals is the number of Rivals that hold, given the whole energy.
func (f Frame) CountRivals(energy *expr.Node) *expr.Node {
	count, scope := f.g.Const(0), f.stateScope(energy)
	for _, rival := range f.rivals {
		count = f.g.Add(count, f.g.Number(f.mask(rival, scope)))
	}
	return count
}
