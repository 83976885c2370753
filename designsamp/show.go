package designsamp

import (
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"
	"gonum.org/v1/plot"

	"github.com/designsamp/designsamp/designsamp/internal/format/tabular"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// screenDPI makes 10-point labels about as large as a notebook's own text.
const screenDPI = 120

// Show displays each value in the notebook or the terminal: a run or another
// result as its summary, warnings and plot; a Model as its definition and
// picture; a Path as an animation; a Table as a table; a *Figure, a *Panel or a
// gonum *plot.Plot as a picture; an error as an error; anything else as text.
// For a nil or empty result it says that there is nothing to show, and why. It takes a call's
// result and error together, as in Show(Rate(...)).
//
// A terminal that cannot draw pictures gets the name of a new PNG file, and any
// terminal that of a GIF for an animation. When output goes to a pipe or a file,
// results are shown without their plots. What cannot be drawn is reported on standard error.
func Show(values ...any) {
	if last := len(values) - 1; last > 0 && values[last] == nil { // the error of a call that went well
		values = values[:last]
	}
	for _, v := range values {
		if err := showValue(v); err != nil {
			fmt.Fprintln(os.Stderr, "Show:", err)
		}
	}
}

// viewer is a result that Show renders richly.
type viewer interface{ view() view }

// view is how a value looks, in the order of its fields. Every one is optional.
type view struct {
	// words stand in place of tables. With failure, they tell of an error.
	words    string
	failure  bool
	tables   []Table
	warnings []Warning
	// figure is called only if the picture will be seen.
	figure func() *Figure
	// details are tables that few readers need. A notebook folds them away, under the line about.
	details []Table
	about   string
}

func viewOf(value any) view {
	if value == nil {
		return view{words: "Nothing to show: the value is nil. If it is an error, there was none. " +
			"If it is a result, the call that should have made it failed; look at that call's error."}
	}
	if err := absent(value); err != nil {
		value = err
	}
	switch v := value.(type) {
	case error:
		return view{words: "Error: " + v.Error(), failure: true}
	case viewer:
		return v.view()
	case *Figure:
		return view{figure: func() *Figure { return v }}
	case *Panel:
		return viewOf(NewFigure(1, v))
	case *Series:
		return viewOf(v.panel)
	case *plot.Plot:
		return viewOf(&Figure{Panels: []*Panel{GonumPanel(v)}, Widths: []float64{4.5}, Heights: []float64{3}})
	case []Path:
		return pathsView(v)
	case Route:
		return v.Path.view()
	case Run, RateResult, LandscapeResult, SensitivityResult, OptimizeResult, MechanismResult, RoutesResult, Figure, Panel:
		pointer := reflect.New(reflect.TypeOf(v))
		pointer.Elem().Set(reflect.ValueOf(v))
		return viewOf(pointer.Interface())
	}
	if v := reflect.ValueOf(value); (v.Kind() == reflect.Slice || v.Kind() == reflect.Map) && v.IsNil() {
		return view{words: fmt.Sprintf("Nothing to show: the %s is nil. "+
			"If a call should have made it, look at that call's error.", typeName(value))}
	}
	return view{words: fmt.Sprint(value)}
}

// absent explains a nil pointer, or the zero result that a call returns beside its error. Otherwise it is nil.
func absent(value any) error {
	v := reflect.ValueOf(value)
	state := "nil"
	if v.Kind() != reflect.Pointer || !v.IsNil() {
		state = "empty"
		result := reflect.Indirect(v)
		switch reflect.Zero(result.Type()).Interface().(type) {
		case Run, RateResult, LandscapeResult, SensitivityResult, OptimizeResult, MechanismResult, RoutesResult, Model, Path:
			if !result.IsZero() {
				return nil
			}
		default:
			return nil
		}
	}
	return fmt.Errorf("the %s is %s, so there is nothing to show. The call that should have made it "+
		"probably failed; look at the error that it returned", typeName(value), state)
}

// errorTable has no rows, and says why.
func errorTable(err error) Table { return Table{Title: "Error: " + err.Error()} }

// typeName is a value's type as a user writes it.
func typeName(value any) string {
	return strings.ReplaceAll(fmt.Sprintf("%T", value), "designsamp.", "ds.")
}

func showValue(value any) error {
	v := viewOf(value)
	out := display.Output{Text: v.head(), HTML: v.html(), Failure: v.failure, Details: textOf(v.details)}
	if v.details != nil {
		out.DetailsHTML = tabular.Folded(v.about, htmlOf(v.details))
	}
	var err error
	if v.figure != nil && (out.Text == "" || display.Rich() || term.IsTerminal(int(os.Stdout.Fd()))) {
		f := v.figure()
		out.PNG, err = f.render("png", screenDPI)
		if err == nil && f.motion() != nil {
			out.GIF, err = f.render("gif", screenDPI)
		}
		if err != nil && out.Text == "" {
			return err
		}
	}
	return errors.Join(display.Show(out), err)
}

// html is what a notebook shows before the picture. It is empty for plain words.
func (v view) html() string {
	const alert = "border-left:4px solid #D55E00;padding-left:0.6em"
	if v.failure {
		return tabular.HTMLBlock(alert+";background-color:rgba(213,94,0,0.12);white-space:pre-wrap", v.words)
	}
	text := htmlOf(v.tables)
	for _, w := range v.warnings {
		text += tabular.HTMLBlock(alert, "Warning: "+w.Message)
	}
	return text
}

func htmlOf(tables []Table) string {
	return strings.Join(lists.Map(tables, func(t Table) string { return tabular.Table(t).HTML() }), "")
}

func textOf(tables []Table) string { return paragraphs(lists.Map(tables, Table.String)...) }

func paragraphs(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n\n")
}

// head is the text before the picture.
func (v view) head() string {
	warnings := lists.Map(v.warnings, func(w Warning) string { return "Warning: " + w.Message })
	return paragraphs(v.words, textOf(v.tables), paragraphs(warnings...))
}

// text is all but the picture.
func (v view) text() string { return paragraphs(v.head(), textOf(v.details)) }

func (t Table) view() view { return view{tables: []Table{t.shortened()}} }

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
