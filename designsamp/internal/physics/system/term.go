package system

import (
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/compile/tabulated"
)

// Kind says which particles a term acts on and what its formula sees.
type Kind string

// The kinds of term.
const (
	External Kind = "External"
	Pair     Kind = "Pair"
	Bond     Kind = "Bond"
	Angle    Kind = "Angle"
	Dihedral Kind = "Dihedral"
	Compound Kind = "Compound"
	Global   Kind = "Global"
	Func     Kind = "Func"
)

// Term is one part of the energy, as the user stated it.
type Term struct {
	Kind      Kind
	Formula   string
	Tuples    [][]int
	Only      []int
	Types     []string
	Excluded  [][2]int
	Cutoff    float64
	HasCutoff bool
	Kept      bool
	// Name labels the term in messages.
	Name string `json:",omitempty"`
	// Columns are the term's own parameters, and Tables its own functions.
	Columns []Column             `json:",omitempty"`
	Tables  map[string]Tabulated `json:",omitempty"`
	// Computes, if set, names the value that the term gives each particle in place of an energy.
	Computes string `json:",omitempty"`
	// Sides, if set, holds two lists, and each pair has a particle from either.
	Sides [][]int `json:",omitempty"`
	// Truncated is set if the energy, as it is reported, is not shifted at the cutoff.
	Truncated bool `json:",omitempty"`
	// Unwrapped is set if distances and angles ignore the box.
	Unwrapped bool                         `json:",omitempty"`
	Energy    func(x, p []float64) float64 `json:"-"`
	Gradient  func(x, p, grad []float64)   `json:"-"`
}

// Column is a parameter with a value for each tuple or, in External and Pair terms, for each particle.
type Column struct {
	Name   string
	Values []float64
	// Changes apply in order.
	Changes []Change
}

// Change replaces some values of a column by a formula, in which the column's name is the value so far.
type Change struct {
	Formula string
	At      []int
}

// Tabulated is a function given on a grid.
type Tabulated = tabulated.Grid

// Label names the term in a message, given its place in Model.Energy.
func (t Term) Label(index int) string { return fmt.Sprintf("Model.Energy[%d], %s", index, t) }

func (t Term) String() string {
	text := fmt.Sprintf("%s(%q)", t.Kind, excerpt(t.Formula))
	if t.Kind == Func {
		text = "Func(Go function)"
	}
	if t.Name != "" {
		return t.Name + ", " + text
	}
	return text
}
