// Package design describes the space of designs, and proposes steps in it.
package design

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// Param is continuous from Min to Max, or one of Values. Min equal to Max pins it.
type Param struct {
	Name     string
	Min, Max float64
	Values   []float64
}

// Space is a list of parameters. Values are sorted, and Min and Max always set.
type Space []Param

// MaxParams is the largest number of parameters.
const MaxParams = 100

// NewSpace checks the user's parameters.
func NewSpace(params []Param) (Space, error) {
	if len(params) > MaxParams {
		return nil, fmt.Errorf("Model.Design has %d parameters, and the limit is %d; make some of them Constants",
			len(params), MaxParams)
	}
	space := Space(slices.Clone(params))
	for i := range space {
		problem := space[i].normalize()
		if problem != "" {
			return nil, fmt.Errorf("Model.Design[%d] (%s): %s", i, space[i].Name, problem)
		}
	}
	return space, nil
}

func (p *Param) normalize() (problem string) {
	if p.Values != nil {
		if p.Min != 0 || p.Max != 0 {
			return "both Values and a range are set; keep one"
		}
		n := len(p.Values)
		p.Values = slices.Compact(slices.Sorted(slices.Values(p.Values)))
		if len(p.Values) < max(n, 2) {
			return "Values needs two or more numbers, each once; put a fixed number in Constants"
		}
		p.Min, p.Max = p.Values[0], p.Values[n-1]
	}
	switch {
	case math.IsNaN(p.Max-p.Min) || math.IsInf(p.Max-p.Min, 0):
		return fmt.Sprintf("the range from %g to %g is not finite; give finite bounds", p.Min, p.Max)
	case p.Min >= p.Max:
		return fmt.Sprintf("the range from Min %g to Max %g is empty; "+
			"make Max larger than Min, or put a fixed number in Constants", p.Min, p.Max)
	}
	return ""
}

// At returns the value at the fraction u of the range. Discrete values get equal shares.
func (p Param) At(u float64) float64 {
	if n := len(p.Values); n > 0 {
		return p.Values[min(int(u*float64(n)), n-1)]
	}
	return min(p.Min+u*(p.Max-p.Min), p.Max)
}

// Fraction inverts At. For a discrete value, within picks the place in its share, from 0 to 1.
func (p Param) Fraction(v, within float64) float64 {
	switch {
	case p.Values != nil:
		i, _ := slices.BinarySearch(p.Values, v)
		return (float64(i) + within) / float64(len(p.Values))
	case p.Min == p.Max:
		return within
	}
	return (v - p.Min) / (p.Max - p.Min)
}

// Contains reports whether the parameter may take the value v.
func (p Param) Contains(v float64) bool {
	if p.Values != nil {
		return slices.Contains(p.Values, v)
	}
	return p.Min <= v && v <= p.Max
}

// Names lists the parameters' names.
func (s Space) Names() []string {
	names := make([]string, len(s))
	for i, p := range s {
		names[i] = p.Name
	}
	return names
}

// Free lists the indices of the parameters that are not pinned.
func (s Space) Free() []int {
	var free []int
	for i, p := range s {
		if p.Min < p.Max {
			free = append(free, i)
		}
	}
	return free
}

// Pin returns the space that holds the one design d.
func (s Space) Pin(d []float64) Space {
	pinned := make(Space, len(s))
	for i, p := range s {
		pinned[i] = Param{Name: p.Name, Min: d[i], Max: d[i]}
	}
	return pinned
}

// Contains reports whether d lies in the space.
func (s Space) Contains(d []float64) bool {
	for i, p := range s {
		if !p.Contains(d[i]) {
			return false
		}
	}
	return true
}

func (s Space) point(fraction func() float64) []float64 {
	d := make([]float64, len(s))
	for i, p := range s {
		d[i] = p.At(fraction())
	}
	return d
}

// Centre is the middle of every range.
func (s Space) Centre() []float64 { return s.point(func() float64 { return 0.5 }) }

// Uniform draws a design uniformly.
func (s Space) Uniform(rng *rand.Rand) []float64 { return s.point(rng.Float64) }

// hair is how far inside a corner is taken, as a share of each range, since an energy may be singular at a bound.
const hair = 0.001

// Corner draws a corner.
func (s Space) Corner(rng *rand.Rand) []float64 {
	return s.point(func() float64 { return hair + (1-2*hair)*float64(rng.IntN(2)) })
}

// Corners lists them all, which is 2ⁿ for n parameters.
func (s Space) Corners() [][]float64 {
	corners := [][]float64{nil}
	for _, p := range s {
		var longer [][]float64
		for _, corner := range corners {
			longer = append(longer, append(slices.Clone(corner), p.At(hair)), append(slices.Clone(corner), p.At(1-hair)))
		}
		corners = longer
	}
	return corners
}

// Between returns the design at the fraction t of the way from a to b.
func (s Space) Between(a, b []float64, t float64) []float64 {
	d := make([]float64, len(s))
	for i, p := range s {
		d[i] = p.At((1-t)*p.Fraction(a[i], 0.5) + t*p.Fraction(b[i], 0.5))
	}
	return d
}

// Distance is the squared distance between designs, with each range as the unit.
func (s Space) Distance(a, b []float64) (sum float64) {
	for i, p := range s {
		gap := p.Fraction(a[i], 0.5) - p.Fraction(b[i], 0.5)
		sum += gap * gap
	}
	return sum
}

// Format writes a design for a message.
func (s Space) Format(d []float64) string {
	if len(s) == 0 {
		return "the model's one design"
	}
	const shown = 6 // parameters, to keep to a line
	var parts []string
	for i, p := range s[:min(len(s), shown)] {
		parts = append(parts, fmt.Sprintf("%s=%.5g", p.Name, d[i]))
	}
	if len(s) > len(parts) {
		parts = append(parts, "...")
	}
	return strings.Join(parts, " ")
}
