package rundir

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Fingerprints stands in for the text of Go functions. It holds each one's values at
// fixed points, by the name of its field, as numbers with spaces between.
type Fingerprints map[string]string

// Add records more values of a function.
func (p Fingerprints) Add(function string, values ...float64) {
	text := []byte(p[function])
	for _, v := range values {
		text = strconv.AppendFloat(append(text, ' '), v, 'g', 12, 64)
	}
	p[function] = strings.TrimSpace(string(text))
}

// Difference is as Manifest.Difference. It allows for the rounding that differs
// between processors, and between compiled and interpreted code.
func (p Fingerprints) Difference(want Fingerprints) string {
	for _, name := range slices.Concat(slices.Sorted(maps.Keys(p)), slices.Sorted(maps.Keys(want))) {
		have, had := p[name]
		wanted, has := want[name]
		switch {
		case !had:
			return "without the Go function " + name
		case !has:
			return "with a Go function as " + name
		case !slices.EqualFunc(strings.Fields(have), strings.Fields(wanted), nearlyEqual):
			return OtherFunction(name, "its values differ")
		}
	}
	return ""
}

func nearlyEqual(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return a == b || errX == nil && errY == nil && NearlyEqual(x, y)
}

// NearlyEqual reports whether two values of a function differ only by rounding.
func NearlyEqual(x, y float64) bool {
	const relative, absolute = 1e-9, 1e-100 // well above the rounding of 12 digits, and of underflow
	return math.Abs(x-y) <= relative*min(math.Abs(x), math.Abs(y))+absolute && !math.IsInf(x-y, 0)
}

// OtherFunction words a difference in a Go function, as Manifest.Difference does.
func OtherFunction(name, how string) string {
	return "with another Go function as " + name + " (" + how + ")"
}

// Probes holds the evidence on a call's compiled Go functions, by the names of their fields.
type Probes map[string]Probe

// Probe is some points at which a function was called, and what it does on the line from each to the next.
type Probe struct {
	// A point is Width little-endian float32: so many Coordinates, and then the design.
	Coordinates int       `json:"coordinates"`
	Width       int       `json:"width"`
	Points      []byte    `json:"points"`
	Values      []float64 `json:"values"`
}
