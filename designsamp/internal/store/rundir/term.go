package rundir

// Term is a part of the energy. Its fields are named after the methods of designsamp.Term.
type Term struct {
	Kind    string   `json:"kind"`
	Formula string   `json:"formula,omitempty"`
	Tuples  [][]int  `json:"tuples,omitempty"`
	On      []int    `json:"on,omitempty"`
	Between []string `json:"between,omitempty"`
	Exclude [][2]int `json:"exclude,omitempty"`
	Cutoff  float64  `json:"cutoff,omitempty"`
	Keep    bool     `json:"keep,omitempty"`

	Name      string               `json:"name,omitempty"`
	With      []Column             `json:"with,omitempty"`
	Using     map[string]Tabulated `json:"using,omitempty"`
	As        string               `json:"as,omitempty"`
	Across    [][]int              `json:"across,omitempty"`
	Truncate  bool                 `json:"truncate,omitempty"`
	Unwrapped bool                 `json:"unwrapped,omitempty"`
}

// molecular reports whether a reader of format 1 would take the term for another.
func (t Term) molecular() bool {
	return len(t.With)+len(t.Using)+len(t.Across) > 0 || t.As != "" || t.Truncate || t.Unwrapped || t.Kind == "Compound"
}

// Column is a term's own parameter.
type Column struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
	Vary   []Change  `json:"vary,omitempty"`
}

// Change is one call of Vary.
type Change struct {
	Formula string `json:"formula"`
	At      []int  `json:"at"`
}

// Tabulated is a function given on a grid.
type Tabulated struct {
	Values   []float64 `json:"values"`
	Size     []int     `json:"size,omitempty"`
	Min      []float64 `json:"min,omitempty"`
	Max      []float64 `json:"max,omitempty"`
	Periodic bool      `json:"periodic,omitempty"`
}
