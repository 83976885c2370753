package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/designsamp/designsamp/designsamp/internal/chart"
	"github.com/designsamp/designsamp/internal/atomicfile"
)

// printDPI is what journals ask for.
const printDPI = 300

// The default sizes of a data area, in inches. A row of them fits the width of a page.
const (
	rowWidth           = 5.6
	minWidth, maxWidth = 1.2, 3.4
	maxHeight, aspect  = 2.3, 0.8
)

// Figure is a grid of panels. Show displays it and Save writes it; those two
// report any mistake made in building it.
type Figure struct {
	// Panels fill the grid row by row. A nil panel leaves a gap.
	Panels []*Panel
	// Columns is the number of panels in a row. The default is all, up to 3.
	Columns int
	// Widths and Heights are the sizes in inches of the panels' data areas, by
	// column and by row; the last entry repeats. The default suits the columns.
	Widths, Heights []float64

	// tall makes the first panel reach down through all rows.
	tall bool
	err  error
}

// NewFigure arranges panels in rows of the given number of columns.
func NewFigure(columns int, panels ...*Panel) *Figure {
	return &Figure{Panels: panels, Columns: columns}
}

// Save writes the figure as PNG at 300 dots an inch, SVG or PDF, by the
// extension of path. An animation moves if it is saved as GIF, which has the size
// that it has on screen; in the other formats it is a still.
func (f *Figure) Save(path string) error {
	format, dpi := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")), printDPI
	if format == "gif" {
		dpi = screenDPI
	}
	data, err := f.render(format, dpi)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, 0o666, data)
}

func (f *Figure) render(format string, dpi int) ([]byte, error) {
	if err := absent(f); err != nil {
		return nil, err
	}
	if f.err != nil {
		return nil, f.err
	}
	var out chart.Figure
	if longest := f.motion(); longest != nil {
		out.Frames, out.Still = longest.frames, longest.still
	}
	for i, p := range f.Panels {
		if p != nil && p.err != nil {
			return nil, fmt.Errorf("panel %d: %w", i+1, p.err)
		}
		out.Panels = append(out.Panels, p.chart(out.Frames))
	}
	if f.tall && len(out.Panels) > 0 && out.Panels[0] != nil {
		out.Panels[0].Tall = true
	}
	columns := f.Columns
	if columns <= 0 {
		columns = 3
	}
	columns = max(1, min(columns, len(f.Panels)))
	width := max(minWidth, min(maxWidth, rowWidth/float64(columns)))
	height := min(maxHeight, aspect*width)
	if slices.ContainsFunc(f.Panels, (*Panel).hasStructure) { // which may lie any way
		height = width
	}
	var errW, errH error
	out.Widths, errW = panelSizes(f.Widths, columns, width)
	out.Heights, errH = panelSizes(f.Heights, (len(f.Panels)+columns-1)/columns, height)
	if err := cmp.Or(errW, errH); err != nil {
		return nil, err
	}
	return out.Render(format, dpi)
}

// motion is how a panel changes in an animation.
type motion struct {
	// still is the frame that stands for the rest.
	frames, still int
	overlay       func(frame int) chart.Overlay
}

// motion returns the longest of the panels' motions, or nil if none moves.
func (f *Figure) motion() (longest *motion) {
	for _, p := range f.Panels {
		if p != nil && p.motion != nil && (longest == nil || p.motion.frames > longest.frames) {
			longest = p.motion
		}
	}
	return longest
}

func panelSizes(inches []float64, n int, size float64) (sizes []vg.Length, err error) {
	for i := range n {
		if i < len(inches) {
			size = inches[i]
		}
		if !(size >= 0.1 && size <= 50) {
			return nil, fmt.Errorf("a panel cannot measure %g inches; use 0.1 to 50", size)
		}
		sizes = append(sizes, vg.Length(size)*vg.Inch)
	}
	return sizes, nil
}

// Panel is one set of axes. Its methods add a copy of some data. A series with
// a label enters the legend, which goes where it hides no data.
//
// In all text, _{...} is a subscript and ^{...} a superscript.
type Panel struct {
	Title string
	// X and Y are the bottom and left axes. Right is the axis of series drawn
	// OnRight, and Z the colour bar of heat maps.
	X, Y, Right, Z Axis

	series []*Series
	plot   *plot.Plot
	motion *motion
	err    error
}

// Axis describes one axis of a panel.
type Axis struct {
	Label string
	// Min and Max are the ends. The data set them if both are zero, and set one that is infinite.
	// An end that is left at zero beside a finite one moves out if the data pass it.
	Min, Max float64
	// Log makes the axis logarithmic. Values that are not positive are marked at its end.
	Log bool
	// Names, if set, label the positions 0, 1, 2, ... in place of numbers.
	Names []string
	// Hidden leaves out the ticks, or the colour bar. Hiding X and Y leaves
	// out the frame.
	Hidden bool
}

// fix sets ends that the data cannot move.
func (a *Axis) fix(lo, hi float64) {
	a.Min, a.Max = cmp.Or(lo, -math.SmallestNonzeroFloat64), cmp.Or(hi, math.SmallestNonzeroFloat64)
}

// NewPanel returns an empty panel with labelled axes.
func NewPanel(xLabel, yLabel string) *Panel {
	return &Panel{X: Axis{Label: xLabel}, Y: Axis{Label: yLabel}}
}

// GonumPanel returns a panel that draws p and nothing else.
func GonumPanel(p *plot.Plot) *Panel {
	if p == nil {
		return &Panel{err: errors.New("the gonum plot is nil")}
	}
	return &Panel{plot: p}
}

// Save writes the panel as a figure of its own.
func (p *Panel) Save(path string) error { return NewFigure(1, p).Save(path) }

func (p *Panel) hasStructure() bool {
	return p != nil && slices.ContainsFunc(p.series, func(s *Series) bool { return s.data.Kind == chart.Scene })
}

// chart stretches any motion of the panel over that many frames.
func (p *Panel) chart(frames int) *chart.Panel {
	if p == nil {
		return nil
	}
	out := &chart.Panel{
		Title: p.Title, Plot: p.plot,
		X: chart.Axis(p.X), Y: chart.Axis(p.Y), Right: chart.Axis(p.Right), Z: chart.Axis(p.Z),
	}
	if m := p.motion; m != nil {
		out.Moving = func(frame int) chart.Overlay { return m.overlay(frame * (m.frames - 1) / max(frames-1, 1)) }
	}
	last := plotColors[0]
	used := 0
	for _, s := range p.series {
		color := Color(s.data.Color)
		kind := s.data.Kind
		switch {
		case s.colored:
		case kind == chart.Band:
			color = last
		case kind == chart.Region:
			color = Grey
		case kind >= chart.Bars && kind <= chart.Points:
			color = plotColors[used%len(plotColors)]
			used++
		}
		data := s.data
		data.Color = chart.Color(color)
		last = color
		out.Series = append(out.Series, data)
	}
	return out
}

// Color is a colour written as 0xRRGGBB.
type Color uint32

// The colours of Okabe and Ito, which colour-blind readers can tell apart, and
// two neutrals. Series take the first six in turn.
const (
	Blue   Color = 0x0072B2
	Red    Color = 0xD55E00
	Green  Color = 0x009E73
	Orange Color = 0xE69F00
	Purple Color = 0xCC79A7
	Sky    Color = 0x56B4E9
	Grey   Color = 0x808080
	Black  Color = 0x000000
)

var plotColors = []Color{Blue, Red, Green, Orange, Purple, Sky}
