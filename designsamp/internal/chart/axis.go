package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Axis mirrors the public type of that name, which documents it.
type Axis struct {
	Label    string
	Min, Max float64
	Log      bool
	Names    []string
	Hidden   bool
}

const (
	slop               = 1e-9   // keeps a tick that rounding has put just beyond an end
	farOutside         = 1e6    // in lengths of the axis; it is finite, so that lines can be clipped
	dataMargin         = 0.05   // of the range, so that no marker sits on the frame
	minTicks, maxTicks = 2.5, 8 // two give the scale, and many crowd it
	minDecades         = 0.75   // a shorter log axis would have too few of its own ticks
)

// scale maps values to positions along an axis.
type scale struct {
	Axis
	// The ends, after transform: first of the data, and after settle of the axis.
	lo, hi float64
	// Ends that take no margin, such as the base of bars.
	hardLo, hardHi float64
	// length is that of the axis, and clearance the radius of the largest marker.
	length, clearance vg.Length
}

// Ends returns the ends that the axis has whatever the data, which are infinite where the data decide.
// Zero is also what an end is when it was not set, so beside a finite end it gives way to data.
func (a Axis) Ends() (lo, hi float64) {
	lo, hi = a.Min, a.Max
	if a.Min == 0 && finite(a.Max) {
		lo = math.Inf(-1)
	}
	if a.Max == 0 && finite(a.Min) {
		hi = math.Inf(1)
	}
	return lo, hi
}

// ReachesZero reports whether zero is an end of the axis, unless the data pass it.
func (a Axis) ReachesZero() bool { return a.Min < a.Max && (a.Min == 0 || a.Max == 0) }

func newScale(a Axis, length vg.Length) *scale {
	inf := math.Inf(1)
	s := &scale{Axis: a, lo: inf, hi: -inf, hardLo: inf, hardHi: -inf, length: length}
	s.Min, s.Max = a.Ends()
	if a.ReachesZero() {
		s.include(0, true)
	}
	return s
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (s *scale) transform(v float64) float64 {
	if s.Log {
		return math.Log10(max(v, 0))
	}
	return v
}

func (s *scale) allows(v float64) bool { return s.Min <= v && v <= s.Max }

func (s *scale) include(v float64, hard bool) {
	if t := s.transform(v); finite(t) {
		s.lo, s.hi = min(s.lo, t), max(s.hi, t)
		if hard {
			s.hardLo, s.hardHi = min(s.hardLo, t), max(s.hardHi, t)
		}
	}
}

// includeBar includes a value and its error bar. On a log axis, a bar that reaches
// zero, or nearly, would stretch the axis without end, so it gets only a stub.
func (s *scale) includeBar(v, lo, hi float64) {
	const nearlyZero, stub = 1.0 / 30, 1.0 / 4 // as shares of the value
	if s.Log && lo < nearlyZero*v {
		lo = stub * v
	}
	for _, end := range []float64{v, lo, hi} {
		s.include(end, false)
	}
}

// settle fixes the ends, once all data are included.
func (s *scale) settle() error {
	if !(s.Min < s.Max) || s.Log && s.Max <= 0 {
		return fmt.Errorf("the axis %q cannot run from %g to %g", s.Label, s.Min, s.Max)
	}
	if n := len(s.Names); n > 0 {
		s.include(-0.5, true)
		s.include(float64(n)-0.5, true)
	}
	if s.lo > s.hi {
		s.lo, s.hi = 0, 1
	}
	lo, hi := s.transform(s.Min), s.transform(s.Max)
	if finite(lo) {
		s.lo, s.hardLo = lo, lo
		s.hi = max(s.hi, lo)
	}
	if finite(hi) {
		s.hi, s.hardHi = hi, hi
		s.lo = min(s.lo, hi)
	}
	const air, mostClear = 1, 0.4 // points beside a marker; and the share of the axis that may go to each margin
	clear := min(mostClear, float64((s.clearance+air)/s.length))
	margin := max(dataMargin, clear/(1-2*clear)) * (s.hi - s.lo)
	if size := math.Abs(s.hi); margin <= 1e-14*size+1e-300 { // a single value
		margin = 0.1 * size
		if size < 1e-290 {
			margin = 1
		}
		s.hardHi = math.NaN()
	}
	if s.lo != s.hardLo {
		s.lo -= margin
	}
	if s.hi != s.hardHi {
		s.hi += margin
	}
	if !finite(s.hi - s.lo) {
		return fmt.Errorf("the values on the axis %q are too large to draw", s.Label)
	}
	return nil
}

// widen makes the axis span at least that much, about its middle.
func (s *scale) widen(span float64) {
	extra := max(0, span-(s.hi-s.lo)) / 2
	s.lo, s.hi = s.lo-extra, s.hi+extra
}

// share is 0 at the low end and 1 at the high end. Infinite values, and those
// that a log axis cannot show, lie far outside; NaN stays NaN.
func (s *scale) share(v float64) vg.Length {
	return vg.Length(max(-farOutside, min(farOutside, (s.transform(v)-s.lo)/(s.hi-s.lo))))
}

// ticks returns the marks of an axis of the given length, whose labels should
// be about gap apart.
func (s *scale) ticks(length, gap vg.Length) (ticks []plot.Tick) {
	count := max(minTicks, min(maxTicks, float64(length/gap)))
	switch {
	case s.Hidden:
	case len(s.Names) > 0:
		stride := int(math.Ceil((s.hi - s.lo) * float64(smallSize/length)))
		for i := 0; i < len(s.Names); i += max(stride, 1) {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: s.Names[i]})
		}
	case s.Log && s.hi-s.lo > minDecades:
		ticks = logTicks(s.lo, s.hi, count)
	case s.Log:
		ticks = linearTicks(math.Pow(10, s.lo), math.Pow(10, s.hi), count)
	default:
		ticks = linearTicks(s.lo, s.hi, count)
	}
	var inside []plot.Tick
	for _, t := range ticks {
		if at := s.share(t.Value); at > -slop && at < 1+slop {
			inside = append(inside, t)
		}
	}
	return inside
}

// linearTicks returns at most about count multiples of 1, 2 or 5 times a power
// of ten, and at least two.
func linearTicks(lo, hi, count float64) (ticks []plot.Tick) {
	power := int(math.Floor(math.Log10((hi - lo) / count)))
	step, digit := math.Pow10(power), power
	for _, m := range []float64{2, 5, 10} {
		next := m * math.Pow10(power)
		if (hi-lo)/step <= count*1.001 || math.Floor(hi/next+slop) <= math.Ceil(lo/next-slop) {
			break
		}
		step, digit = next, power+int(m/10)
	}
	size := max(math.Abs(lo), math.Abs(hi))
	first := math.Ceil(lo/step - slop)
	for i := 0.0; i < 10*count && (first+i)*step <= hi+slop*step; i++ {
		v := (first + i) * step
		label := strconv.FormatFloat(v, 'f', max(0, -digit), 64)
		if size < 1e-3 || size >= 1e5 {
			label = scientific(v)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: strings.Replace(label, "-", "−", 1)})
	}
	return ticks
}

func scientific(v float64) string {
	if v == 0 {
		return "0"
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', 13, 64), "e")
	power, _ := strconv.Atoi(exponent)
	digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	return strings.TrimPrefix(fmt.Sprintf("%s×10^{%d}", digits, power), "1×")
}

// logTicks marks the decades from 10^lo to 10^hi, and labels 2 and 5 too if
// there is only one.
func logTicks(lo, hi, count float64) (ticks []plot.Tick) {
	stride := int(math.Ceil((hi - lo) / (1.3 * count)))
	few := math.Floor(hi+slop) <= math.Ceil(lo-slop)
	for power := int(math.Floor(lo)); float64(power) <= hi+slop; power++ {
		for m := 1; m < 10 && (m == 1 || stride == 1); m++ {
			t := plot.Tick{Value: float64(m) * math.Pow10(power)}
			if m == 1 && power%stride == 0 || few && (m == 2 || m == 5) {
				t.Label = scientific(t.Value)
				if lo > -3 && hi < 4 {
					t.Label = strconv.FormatFloat(t.Value, 'f', max(0, -power), 64)
				}
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}

const tickLength vg.Length = 3

// side is where a ruler stands, as the direction in which its ticks point.
type side vg.Point

var (
	left   = side{X: -1}
	right  = side{X: 1}
	bottom = side{Y: -1}
)

// ruler is an axis ready to draw.
type ruler struct {
	*scale
	side   side
	length vg.Length
	marks  []plot.Tick
	widest vg.Length // of the ticks' labels
	turned bool      // the labels below a panel are too wide to lie flat
}

func newRuler(s *scale, at side, length vg.Length) ruler {
	r := ruler{scale: s, side: at, length: length}
	for _, gap := range []vg.Length{21, 30, 42, 60} { // ever wider, until the labels lie flat
		r.marks = s.ticks(length, gap)
		r.widest, r.turned = 0, false
		end := vg.Length(math.Inf(-1)) // of the label before
		for _, t := range r.marks {
			if t.Label != "" {
				x, width := s.share(t.Value)*length, textWidth(t.Label, smallSize)
				r.turned = r.turned || at == bottom && x-width/2 < end+6
				r.widest = max(r.widest, width)
				end = x + width/2
			}
		}
		if !r.turned {
			break
		}
	}
	return r
}

// labelsDepth is how far the ticks and their labels reach from the axis.
func (r ruler) labelsDepth() vg.Length {
	switch {
	case len(r.marks) == 0:
		return 0
	case r.side == bottom && !r.turned:
		return tickLength + 3 + smallSize
	}
	return tickLength + 3 + r.widest
}

func (r ruler) depth() vg.Length {
	if r.Label == "" {
		return r.labelsDepth()
	}
	return r.labelsDepth() + labelSize + 6
}

// draw draws the ruler upwards or rightwards from origin.
func (r ruler) draw(c vg.Canvas, origin vg.Point, ink *Color) {
	at := func(share, out vg.Length) vg.Point {
		p := origin.Add(vg.Point(r.side).Scale(out))
		if r.side == bottom {
			return p.Add(vg.Point{X: share * r.length})
		}
		return p.Add(vg.Point{Y: share * r.length})
	}
	label := text{size: smallSize, align: 1, vertical: r.turned}
	out := tickLength + 2
	switch {
	case r.side == right:
		label.align = 0
	case r.side == bottom && !r.turned:
		label.align = 0.5
		out += 1 + smallSize/2
	}
	for _, t := range r.marks {
		share, length := r.share(t.Value), tickLength
		if t.IsMinor() {
			length /= 2
		}
		stroke(c, frameStyle, at(share, 0), at(share, length))
		label.s = t.Label
		label.draw(c, at(share, out))
	}
	title := text{s: r.Label, size: labelSize, align: 0.5, vertical: r.side != bottom}
	if ink != nil {
		title.color = ink.alpha(1)
	}
	title.draw(c, at(0.5, r.labelsDepth()+4+labelSize/2))
}
