// Package rundir reads and writes run directories, whose format docs/runs.md
// describes. Its records are that format: they share no type with the sampler,
// so that the sampler can change. Every later release must read what they hold
// today, so add fields freely, but raise Format to change or drop one.
package rundir

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"runtime/debug"
	"slices"
)

// Format is the newest version that this release reads.
const Format = 3

// format is the oldest version that can hold the run. Format 2 adds paths that end on arrival, and molecules.
func (m *Manifest) format() int {
	molecular := m.Model.Atoms != nil || m.Model.Dynamics.Kelvin != 0 ||
		len(m.Model.Weights)+len(m.Model.Frozen) > 0 || slices.ContainsFunc(m.Model.Energy, Term.molecular)
	if m.Model.TObs == 0 || molecular {
		return 2
	}
	return 1
}

// Manifest says what a run is of. It is written once.
type Manifest struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
	// Revision is that of the methods that did the work. It is absent for the first.
	Revision int `json:"revision,omitempty"`
	// Merged marks a join of shards. Its Options have no seed, shard or chains.
	Merged       bool         `json:"merged,omitempty"`
	Name         string       `json:"name"`
	Model        Model        `json:"model"`
	Options      Options      `json:"options"`
	Fingerprints Fingerprints `json:"probes,omitempty"`
	// Sources holds a digest of each Go function that was typed at the prompt, by the name of its field.
	Sources map[string]string `json:"sources,omitempty"`
}

// Model is designsamp.Model. Its fields have the same names, which errors show.
type Model struct {
	Dim        int                  `json:"dim"`
	Design     []Param              `json:"design"`
	Particles  []Particle           `json:"particles"`
	Atoms      []Atom               `json:"atoms,omitempty"`
	Constants  map[string]float64   `json:"constants,omitempty"`
	Groups     map[string][]int     `json:"groups,omitempty"`
	Weights    map[string][]float64 `json:"weights,omitempty"`
	Frozen     []int                `json:"frozen,omitempty"`
	Box        []float64            `json:"box,omitempty"`
	Energy     []Term               `json:"energy"`
	A          string               `json:"a,omitempty"`
	B          string               `json:"b,omitempty"`
	Rivals     map[string]string    `json:"rivals,omitempty"`
	Guide      string               `json:"guide,omitempty"`
	Dynamics   Dynamics             `json:"dynamics"`
	TObs       float64              `json:"t_obs"`
	Constraint string               `json:"constraint,omitempty"`
	Paper      *Paper               `json:"paper,omitempty"`
}

// Param is a design parameter.
type Param struct {
	Name   string    `json:"name"`
	Min    float64   `json:"min"`
	Max    float64   `json:"max"`
	Values []float64 `json:"values,omitempty"`
}

// Particle is a point mass.
type Particle struct {
	Type       string             `json:"type,omitempty"`
	Mass       float64            `json:"mass"`
	Position   []float64          `json:"position"`
	Properties map[string]float64 `json:"properties,omitempty"`
}

// Atom is a particle's name.
type Atom struct {
	Name    string `json:"name"`
	Residue string `json:"residue"`
	Number  string `json:"number"`
	Chain   string `json:"chain,omitempty"`
}

// Dynamics has the Kind "Langevin", "Brownian" or "Thermostat", whose Friction is its collision rate.
type Dynamics struct {
	Kind     string  `json:"kind"`
	KT       float64 `json:"kt"`
	Kelvin   float64 `json:"kelvin,omitempty"`
	Friction float64 `json:"friction"`
	Dt       float64 `json:"dt"`
}

// Paper is designsamp.PaperSettings.
type Paper struct {
	Step        map[string]float64 `json:"step,omitempty"`
	Alpha       float64            `json:"alpha,omitempty"`
	Reference   map[string]float64 `json:"reference,omitempty"`
	LibrarySize int                `json:"library_size,omitempty"`
	End         []float64          `json:"end,omitempty"`
}

// Options holds the options that the draws depend on, less the target.
type Options struct {
	L          int            `json:"l"`
	Paper      bool           `json:"paper"`
	OneRoute   bool           `json:"one_route,omitempty"`
	Reciprocal string         `json:"reciprocal"`
	Library    LibraryOptions `json:"library"`
	Seed       uint64         `json:"seed"`
	Shard      int            `json:"shard"`
	Chains     int            `json:"chains"`
	Thin       int            `json:"thin"`
	// FirstPath is a digest of the given path, if any.
	FirstPath string `json:"first_path,omitempty"`
}

// LibraryOptions is designsamp.LibraryOptions.
type LibraryOptions struct {
	References  []map[string]float64 `json:"references,omitempty"`
	Size        int                  `json:"size,omitempty"`
	Roulette    float64              `json:"roulette,omitempty"`
	Terms       int                  `json:"terms,omitempty"`
	FixedOffset bool                 `json:"fixed_offset,omitempty"`
	Offset      float64              `json:"offset,omitempty"`
}

// Program is the version of the running code.
func Program() string {
	const module = "github.com/designsamp/designsamp"
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "designsamp unknown"
	}
	version := "unknown"
	for _, m := range append(slices.Clip(info.Deps), &info.Main) {
		if m.Path == module && m.Version != "" {
			version = m.Version
		}
	}
	return "designsamp " + version + " " + info.GoVersion
}

// Names lists the design parameters.
func (m Model) Names() (names []string) {
	for _, p := range m.Design {
		names = append(names, p.Name)
	}
	return names
}

// Difference completes "the directory holds a run ..." with the first way in
// which m differs from want. It is empty if they are of the same run.
func (m *Manifest) Difference(want *Manifest) string {
	if d := firstDifference("Model", m.Model, want.Model); d != "" {
		switch {
		case m.Name != want.Name && m.Name != "" && want.Name != "":
			return fmt.Sprintf("of another model (%s, not %s)", m.Name, want.Name)
		case m.Options.Paper == want.Options.Paper:
			return "of another model (" + d + ")"
		}
		// Model.Paper is recorded only when it is used, so name the option.
	}
	if d := firstDifference("Options", m.Options, want.Options); d != "" {
		return "with other options (" + d + ")"
	}
	return cmp.Or(m.Fingerprints.Difference(want.Fingerprints), m.sourceDifference(want))
}

func (m *Manifest) sourceDifference(want *Manifest) string {
	if m.Revision == 0 || want.Revision == 0 { // the first recorded no sources
		return ""
	}
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(m.Sources)), slices.Sorted(maps.Keys(want.Sources))) {
		if m.Sources[name] != want.Sources[name] {
			return OtherFunction(name, "its source, or a variable that it reads, differs")
		}
	}
	return ""
}

func firstDifference[T Model | Options](prefix string, have, want T) string {
	a, b := reflect.ValueOf(have), reflect.ValueOf(want)
	text := func(v reflect.Value) string {
		if k := v.Kind(); (k == reflect.Map || k == reflect.Slice) && v.Len() == 0 {
			return "empty"
		}
		data, err := json.Marshal(v.Interface())
		if err != nil {
			return fmt.Sprint(v)
		}
		return string(data)
	}
	const longestQuote = 140 // bytes; longer values would bury the message
	for i := range a.NumField() {
		name, x, y := prefix+"."+a.Type().Field(i).Name, text(a.Field(i)), text(b.Field(i))
		switch {
		case sameButForRounding(x, y):
		case len(x)+len(y) > longestQuote:
			return "its " + name + " differs"
		default:
			return fmt.Sprintf("its %s is %s, not %s", name, x, y)
		}
	}
	return ""
}
