package system

import "fmt"

// Kind says which particles a term acts on and what its formula sees.
type Kind string

// The kinds of term.
const (
	External Kind = "External"
	Pair     Kind = "Pair"
	Bond     Kind = "Bond"
	Angle    Kind = "Angle"
	Dihedral Kind = "Dihedral"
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
	Energy    func(x, p []float64) float64 `json:"-"`
	Gradient  func(x, p, grad []float64)   `json:"-"`
}

// Label names the term in a message, given its place in Model.Energy.
func (t Term) Label(index int) string { return fmt.Sprintf("Model.Energy[%d], %s", index, t) }

func (t Term) String() string {
	if t.Kind == Func {
		return "Func(Go function)"
	}
	return fmt.Sprintf("%s(%q)", t.Kind, excerpt(t.Formula))
}
