package designsamp

import (
	"fmt"
	"io"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// Run is a set of sampled designs, with its diagnostics.
type Run struct {
	// Model is what was sampled, and Options how, with defaults filled in.
	Model   Model   `json:"-"`
	Options Options `json:"-"`
	// Params summarises each design parameter, in the model's order.
	Params []Summary `json:"params"`
	// Library describes the reference configurations behind 1/Z.
	Library LibrarySummary `json:"library"`
	// WarmUp is the number of trial moves before the first draw, and Thin the
	// number that a chain makes between the draws that Chains returns.
	WarmUp int64 `json:"warm_up"`
	Thin   int64 `json:"thin"`
	// Backend names the back end that made the latest draws. It is empty for a
	// merged run, and for one that an earlier release stored.
	Backend string `json:"backend,omitempty"`
	// Moves reports on each kind of move, after warm-up.
	Moves []MoveSummary `json:"moves"`
	// Mixing is the evidence that the paths, and not only the designs, have mixed.
	Mixing Mixing `json:"mixing"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`
	// Paths holds some of the last reactive paths, each from another chain.
	// With no TObs, each runs from its last frame in A to its first in B.
	Paths []Path `json:"-"`

	draws [][][]float64 // by parameter, chain and draw
	// configurations marks a run of SampleConfigurations.
	configurations bool
}

// Summary describes the draws of one parameter.
type Summary struct {
	Name string  `json:"name"`
	Mean float64 `json:"mean"`
	// Error is the standard error of Mean, LibraryError included.
	Error float64 `json:"error"`
	// LibraryError is the part of Error that more moves would not remove.
	LibraryError float64 `json:"library_error"`
	SD           float64 `json:"sd"`
	// Q025, Median and Q975 are the 2.5%, 50% and 97.5% quantiles.
	Q025   float64 `json:"q025"`
	Median float64 `json:"median"`
	Q975   float64 `json:"q975"`
	// RHat is the rank-normalised split R-hat; converged chains give about 1.
	RHat float64 `json:"rhat"`
	// ESS is the bulk effective sample size.
	ESS float64 `json:"ess"`
}

// LibrarySummary describes a library of reference configurations.
type LibrarySummary struct {
	References []Design `json:"references"`
	// Size is the number of configurations over all references.
	Size int `json:"size"`
}

// Mixing is the evidence that a run has found every route from A to B, and every basin of A.
type Mixing struct {
	// Routes is "one family" if paths that were taken to a soft energy came back alike.
	// If they did not, the chains passed between the routes: "leaping" directly, or
	// "tempered" by way of that energy. With a warning, it is "unmixed" if they failed to,
	// and "unexplored" if too few paths came back. It is empty if there was no search.
	Routes string `json:"routes"`
	// Softest is the factor on that energy, and Returned the number of paths that came back from it.
	Softest  float64 `json:"softest,omitzero"`
	Returned int     `json:"returned,omitzero"`
	// Leaps counts those that were accepted, and RoundTrips the times that tempering went there and back.
	Leaps      int64 `json:"leaps,omitzero"`
	RoundTrips int64 `json:"round_trips,omitzero"`
	// Cause says what cut the search short, if anything did.
	Cause string `json:"cause,omitzero"`
	// Basins is set if A has several basins, which were then all sampled.
	Basins bool `json:"basins,omitzero"`
}

// MoveSummary counts the outcomes of one kind of move.
type MoveSummary struct {
	Name     string `json:"name"`
	Tried    int64  `json:"tried"`
	Accepted int64  `json:"accepted"`
	// Rejected counts the other trials by reason.
	Rejected map[string]int64 `json:"rejected"`
}

// Warning is a reason to doubt a result.
type Warning struct {
	// Kind is a fixed name for programs, such as "overlap".
	Kind string `json:"kind"`
	// Message gives the evidence and the remedy in plain words.
	Message string `json:"message"`
}

// Chains returns the draws of the named parameter, one slice for each chain. If the model has no
// such parameter, it says so in the notebook or on standard error, and returns nil. A run keeps
// about two million values in memory; beyond that it keeps every second draw, or fourth, and so on.
func (r *Run) Chains(name string) [][]float64 {
	if r == nil {
		display.Note("The run is nil, so it has no draws. The call that should have made it failed, and its error says why.")
		return nil
	}
	names := lists.Map(r.Params, func(p Summary) string { return p.Name })
	i := slices.Index(names, name)
	if i < 0 {
		display.Note(fmt.Sprintf("The run has no draws of %q%s", name, formula.Suggest(name, names)))
		return nil
	}
	return r.draws[i]
}

// Draws returns the draws of the named parameter, chain after chain. It treats a wrong name as Chains does.
func (r *Run) Draws(name string) []float64 {
	var all []float64
	for _, chain := range r.Chains(name) {
		all = append(all, chain...)
	}
	return all
}

// Table returns the draws with the columns chain, draw and the parameters.
func (r *Run) Table() Table {
	if err := absent(r); err != nil {
		return errorTable(err)
	}
	t := Table{Columns: []string{"chain", "draw"}}
	for _, p := range r.Params {
		t.Columns = append(t.Columns, p.Name)
	}
	for i := 0; len(r.draws) > 0 && i < len(r.draws[0]); i++ {
		for j := range r.draws[0][i] {
			row := []any{i, j}
			for _, chains := range r.draws {
				row = append(row, chains[i][j])
			}
			t.Rows = append(t.Rows, row)
		}
	}
	return t
}

// WriteJSON writes the summary as JSON: the model's name, L, the number of
// chains, the seed and the time step, then the fields of Run.
func (r *Run) WriteJSON(w io.Writer) error {
	if err := absent(r); err != nil {
		return err
	}
	return rundir.WriteJSON(w, struct {
		Model  string  `json:"model"`
		L      int     `json:"l"`
		Chains int     `json:"chains"`
		Seed   uint64  `json:"seed"`
		Dt     float64 `json:"dt"`
		*Run
	}{r.Model.Name, r.Options.L, r.Options.Chains, r.Options.Seed, r.Model.timeStep(), r})
}
