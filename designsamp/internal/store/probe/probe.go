// Package probe tells whether a model's Go functions are those that some stored work was done with.
//
// One typed at the prompt is known by its source. Compiled code has no text to compare. So while the work runs,
// a sample is kept of the points at which each function is called, on both sides of a state's boundary. The stored
// evidence is those points, and what the function does on lines through them. A later function must do the same there.
package probe

import (
	"cmp"
	"encoding/binary"
	"math"
	"reflect"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/funcsource"
)

// Functions holds the Go functions of one call. Each of its methods that
// takes a function returns one that does the same, for the work to use. Nil stays nil.
type Functions struct {
	list []*function
	// Sources holds, by name, a digest of each function that is interpreted.
	Sources map[string]string
}

// function is a state, as 0 or 1, or a number. A point holds its positions and then its design.
type function struct {
	name    string
	isState bool
	at      func(x, p []float64) float64
	// outside has all the points of a number.
	inside, outside sample
}

// New returns an empty set.
func New() *Functions { return &Functions{Sources: map[string]string{}} }

// Identify records the source of a function. It reports false if the function must be known by its values.
func Identify[F any](fs *Functions, name string, f F) bool {
	value := reflect.ValueOf(f)
	if value.IsNil() {
		return true
	}
	digest := funcsource.Digest(value)
	if digest != "" {
		fs.Sources[name] = digest
	}
	return digest != ""
}

// State watches a condition.
func (fs *Functions) State(name string, in func(x, p []float64) bool) func(x, p []float64) bool {
	if Identify(fs, name, in) {
		return in
	}
	f := &function{name: name, isState: true, at: func(x, p []float64) float64 {
		if in(x, p) {
			return 1
		}
		return 0
	}}
	fs.list = append(fs.list, f)
	return func(x, p []float64) bool {
		holds := in(x, p)
		if holds {
			f.inside.offer(x, p)
		} else {
			f.outside.offer(x, p)
		}
		return holds
	}
}

// Energy watches an energy. Trajectories call only its gradient, if it has one, so that adds to the points too.
func (fs *Functions) Energy(
	name string, energy func(x, p []float64) float64, gradient func(x, p, grad []float64),
) (func(x, p []float64) float64, func(x, p, grad []float64)) {
	if Identify(fs, name, energy) { // a gradient is checked against its energy, and so adds nothing
		return energy, gradient
	}
	f := &function{name: name, at: energy}
	fs.list = append(fs.list, f)
	watched := func(x, p []float64) float64 {
		f.outside.offer(x, p)
		return energy(x, p)
	}
	if gradient == nil {
		return watched, nil
	}
	return watched, func(x, p, grad []float64) {
		f.outside.offer(x, p)
		gradient(x, p, grad)
	}
}

// OfDesign watches a function of the design alone, such as a prior.
func (fs *Functions) OfDesign(name string, number func(p []float64) float64) func(p []float64) float64 {
	if Identify(fs, name, number) {
		return number
	}
	f := &function{name: name, at: func(_, p []float64) float64 { return number(p) }}
	fs.list = append(fs.list, f)
	return func(p []float64) float64 {
		f.outside.offer(nil, p)
		return number(p)
	}
}

// Any reports whether there are functions to watch.
func (fs *Functions) Any() bool { return len(fs.list) > 0 }

// Begin starts to keep points. Calls before it, such as the checks of the model, are not where the work went.
func (fs *Functions) Begin() {
	for _, f := range fs.list {
		f.inside.begin()
		f.outside.begin()
	}
}

// Evidence returns what is to be stored of the functions, for the work so far.
func (fs *Functions) Evidence() rundir.Probes {
	evidence := rundir.Probes{}
	for _, f := range fs.list {
		points := slices.Concat(f.inside.kept(), f.outside.kept())
		if len(points) == 0 {
			continue
		}
		// In the order of another hash, each point's neighbour is a random one, of either side.
		slices.SortFunc(points, func(a, b point) int { return cmp.Compare(mix(a.hash), mix(b.hash)) })
		probe := rundir.Probe{Coordinates: points[0].coordinates, Width: len(points[0].values)}
		for _, pt := range points {
			probe.Points, _ = binary.Append(probe.Points, binary.LittleEndian, pt.values) // it cannot fail for numbers
		}
		probe.Values = f.measure(probe)
		evidence[f.name] = probe
	}
	return evidence
}

// Changed returns the name of a function that contradicts the evidence, or "" if none does.
func (fs *Functions) Changed(evidence rundir.Probes) string {
	for _, f := range fs.list {
		probe, probed := evidence[f.name]
		if probed && !slices.EqualFunc(f.measure(probe), probe.Values, rundir.NearlyEqual) {
			return f.name
		}
	}
	return ""
}

// measure sums up the function on the line from each of a probe's points to the next, at the first one's design.
func (f *function) measure(probe rundir.Probe) (sums []float64) {
	const bytesInNumber = 4
	var numbers []float64
	for b := range slices.Chunk(probe.Points, bytesInNumber) {
		numbers = append(numbers, float64(math.Float32frombits(binary.LittleEndian.Uint32(b))))
	}
	points := slices.Collect(slices.Chunk(numbers, probe.Width))
	for i, from := range points {
		to := points[(i+1)%len(points)]
		x, design := make([]float64, probe.Coordinates), from[probe.Coordinates:]
		sums = append(sums, f.along(func(t float64) float64 {
			for k := range x {
				x[k] = from[k] + t*(to[k]-from[k])
			}
			return f.bounded(x, design)
		}))
	}
	return sums
}

// A line is followed in equal steps, from t = 0 at one point to 1 at the next. It
// goes on beyond both, to where an edited state or energy could lead new trajectories.
const (
	lineStart, lineEnd = -1.5, 2.5
	lineStep           = 0.25
	// boundaryResolution is how finely, in t, a state's boundary is placed.
	boundaryResolution = 1e-6
)

// along sums a function's values on a line and, for a state, the places of its boundaries.
func (f *function) along(at func(t float64) float64) (sum float64) {
	var before float64
	for t := lineStart; t <= lineEnd; t += lineStep {
		here := at(t)
		sum += here
		if f.isState && t > lineStart && here != before {
			sum += bisect(at, t-lineStep, t, before)
		}
		before = here
	}
	return sum
}

// bisect returns where at stops having the value that it has at low.
func bisect(at func(t float64) float64, low, high, value float64) float64 {
	for high-low > boundaryResolution {
		if middle := (low + high) / 2; at(middle) == value {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// bounded is the function's value on a scale where no one point drowns the others of its line.
// A line may pass where the function is not finite, or panics, as no trajectory would.
func (f *function) bounded(x, p []float64) (value float64) {
	const undefined = 1000 // above the asinh of every finite number
	defer func() {
		if recover() != nil || math.IsNaN(value) || math.IsInf(value, 0) {
			value = undefined
		}
	}()
	return math.Asinh(f.at(x, p))
}
