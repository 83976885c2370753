package formula

import (
	"math"
	"slices"
	"strings"
)

// Bound is a range that a quantity must lie in for a condition to hold.
type Bound struct {
	// Quantity is an expression in brackets. It may use Definitions, which is empty or begins with a semicolon.
	Quantity, Definitions string
	Low, High             float64
	// Torsion is set if the quantity is a dihedral angle, and so has a period.
	Torsion bool
}

// Bounds lists the quantities that a condition compares with plain numbers, among the parts that it joins with &&.
func (f *Formula) Bounds() (bounds []Bound) {
	var definitions strings.Builder
	for _, d := range f.parts[1:] {
		definitions.WriteString("; " + d.name + " = " + d.body.source())
	}
	for _, s := range conjuncts(f.parts[0].body) {
		quantity, low, high := s.bound()
		if quantity == nil {
			continue
		}
		b := Bound{quantity.source(), definitions.String(), low, high, f.isTorsion(quantity)}
		b.Quantity = "(" + b.Quantity + ")"
		i := slices.IndexFunc(bounds, func(other Bound) bool { return other.Quantity == b.Quantity })
		if i < 0 {
			bounds = append(bounds, b)
		} else {
			bounds[i].Low, bounds[i].High = max(bounds[i].Low, low), min(bounds[i].High, high)
		}
	}
	return bounds
}

func conjuncts(s *syntax) []*syntax {
	if s.kind == symbolToken && s.text == "&&" {
		return slices.Concat(conjuncts(s.args[0]), conjuncts(s.args[1]))
	}
	return []*syntax{s}
}

// bound reads a comparison with a number. The quantity is nil if s is anything else.
func (s *syntax) bound() (quantity *syntax, low, high float64) {
	if s.kind != symbolToken || !slices.Contains([]string{"<", "<=", ">", ">="}, s.text) {
		return nil, 0, 0
	}
	less, greater := s.args[0], s.args[1]
	if s.text[0] == '>' {
		less, greater = greater, less
	}
	if v, ok := less.number(); ok {
		return greater, v, math.Inf(1)
	}
	if v, ok := greater.number(); ok {
		return less, math.Inf(-1), v
	}
	return nil, 0, 0
}

// number is the value of arithmetic on numbers and pi.
func (s *syntax) number() (value float64, ok bool) {
	if s.kind != symbolToken {
		if s.text == "pi" && !s.call {
			return math.Pi, true
		}
		return s.value, s.kind == numberToken
	}
	a, b := 0.0, 0.0 // a sign has only b
	for _, arg := range s.args {
		a = b
		if b, ok = arg.number(); !ok {
			return 0, false
		}
	}
	value, ok = map[string]float64{"+": a + b, "-": a - b, "*": a * b, "/": a / b}[s.text]
	return value, ok
}

func (f *Formula) isTorsion(s *syntax) bool {
	for _, d := range f.parts[1:] {
		if s.kind == nameToken && !s.call && s.text == d.name {
			s = d.body
		}
	}
	return s.call && s.text == "dihedral"
}

// source writes s again, with brackets around each operation.
func (s *syntax) source() string {
	var args []string
	for _, a := range s.args {
		args = append(args, a.source())
	}
	switch {
	case s.call:
		return s.text + "(" + strings.Join(args, ", ") + ")"
	case len(args) == 1:
		return "(" + s.text + args[0] + ")"
	case len(args) == 2:
		return "(" + args[0] + " " + s.text + " " + args[1] + ")"
	}
	return s.text
}
