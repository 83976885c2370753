package designsamp

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"

	"golang.org/x/term"
	"gonum.org/v1/plot"

	"github.com/designsamp/designsamp/designsamp/internal/format/tabular"
	"github.com/designsamp/designsamp/internal/display"
)

// screenDPI makes 10-point labels about as large as a notebook's own text.
const screenDPI = 120

// Show displays each value in the notebook or the terminal: a run or another
// result as its summary, warnings and plot; a Model as its definition and
// plot; a Table as a table; a *Figure, a *Panel or a gonum *plot.Plot as a
// picture; anything else as text.
//
// A terminal that cannot draw pictures gets the name of a new PNG file. When
// output goes to a pipe or a file, results are shown without their plots.
// What cannot be shown is reported on standard error.
func Show(values ...any) {
	for _, v := range values {
		if err := showValue(v); err != nil {
			fmt.Fprintln(os.Stderr, "Show:", err)
		}
	}
}

// viewer is a result that Show renders richly.
type viewer interface{ view() view }

// view is how a value looks. Every field is optional.
type view struct {
	// text is what a terminal prints; a notebook gets tables and warnings in
	// its place, if there are tables.
	text     string
	tables   []Table
	warnings []Warning
	// figure is called only if the picture will be seen.
	figure func() *Figure
}

func viewOf(value any) view {
	v := reflect.ValueOf(value)
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return view{text: fmt.Sprintf("(%T)(nil)", value)}
	}
	switch v := value.(type) {
	case viewer:
		return v.view()
	case Run:
		return v.view()
	case *Figure:
		return view{figure: func() *Figure { return v }}
	case Figure:
		return viewOf(&v)
	case *Panel:
		return viewOf(NewFigure(1, v))
	case Panel:
		return viewOf(&v)
	case *Series:
		return viewOf(v.panel)
	case *plot.Plot:
		return viewOf(&Figure{Panels: []*Panel{GonumPanel(v)}, Widths: []float64{4.5}, Heights: []float64{3}})
	}
	return view{text: fmt.Sprint(value)}
}

func showValue(value any) error {
	v := viewOf(value)
	out := display.Output{Text: v.text, HTML: v.html()}
	var err error
	if v.figure != nil && (v.text == "" || display.Rich() || term.IsTerminal(int(os.Stdout.Fd()))) {
		out.PNG, err = v.figure().render("png", screenDPI)
		if err != nil && v.text == "" {
			return err
		}
	}
	return errors.Join(display.Show(out), err)
}

func (v view) html() string {
	if len(v.tables) == 0 && len(v.warnings) == 0 {
		return ""
	}
	var b strings.Builder
	if len(v.tables) == 0 {
		return tabular.HTMLBlock("white-space:pre-wrap;font-family:monospace", v.text)
	}
	b.WriteString(tabular.Table(v.tables[0]).HTML())
	for _, w := range v.warnings {
		b.WriteString(tabular.HTMLBlock("border-left:4px solid #D55E00;padding-left:0.6em", "Warning: "+w.Message))
	}
	for _, t := range v.tables[1:] {
		b.WriteString(tabular.Table(t).HTML())
	}
	return b.String()
}

func (t Table) view() view {
	t = t.shortened()
	return view{text: t.String(), tables: []Table{t}}
}

// fixedPoint returns a table cell that shows x with that many decimals.
func fixedPoint(x float64, decimals int) numeral {
	return numeral(strconv.FormatFloat(x, 'f', decimals, 64))
}

// roundedLike returns x with the decimals that give scale two significant digits.
func roundedLike(x, scale float64) numeral {
	const small, large = 1e-9, 1e9 // beyond these the zeros would fill the cell
	if !(scale > small && scale < large) {
		return numeral(strconv.FormatFloat(x, 'g', 6, 64))
	}
	return fixedPoint(x, max(0, 1-int(math.Floor(math.Log10(scale)))))
}

// plain lays a view's tables and warnings out as text.
func (v view) plain() string {
	var parts []string
	for _, t := range v.tables {
		parts = append(parts, t.String())
	}
	for _, w := range v.warnings {
		parts = append(parts, "Warning: "+w.Message)
	}
	return strings.Join(parts, "\n\n")
}
