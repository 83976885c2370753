package designsamp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// format writes the first values of a design, in the model's order.
func (m Model) format(d Design) string {
	var parts []string
	for _, p := range m.Design {
		v, ok := d[p.Name]
		if ok {
			parts = append(parts, fmt.Sprintf("%s=%.5g", p.Name, v))
		}
	}
	const most = 4 // more would not fit in a title
	if len(parts) > most {
		parts = append(parts[:most-1], "...")
	}
	return strings.Join(parts, " ")
}

// title names a model and a design.
func title(m Model, d Design) string {
	return strings.TrimSpace(cmp.Or(m.Name, "model")+" "+m.format(d)) + m.aboutStep()
}

// timed reports whether the model has an observation time.
func (m Model) timed() bool { return m.TObs != 0 }

// weight gives the symbol and the meaning of what the model's designs are judged by.
func (m Model) weight() (symbol, meaning string) {
	if m.timed() {
		return "P", fmt.Sprintf("the reaction probability at t = %g", m.TObs)
	}
	return "k", "the rate constant"
}

// answerView shows the tables of an answer, as withErrors rounds them.
func answerView(warnings []Warning, figure func() *Figure, tables ...Table) view {
	return view{tables: withErrors(tables), warnings: warnings, figure: figure}
}

// folding adds tables as details.
func (v view) folding(about string, tables ...Table) view {
	v.about, v.details = about, withErrors(tables)
	return v
}

// afterParameters returns the columns of some parameters, and then others.
// A parameter is marked as one if its name could be taken for another column's, or for an error's.
func afterParameters(names, others []string) (columns []string) {
	for _, name := range names {
		if slices.Contains(others, name) || strings.HasSuffix(name, "error") {
			name += " (parameter)"
		}
		columns = append(columns, name)
	}
	return append(columns, others...)
}

// withErrors takes tables in which a column of errors follows each column of
// values. It rounds both to two digits of the error.
func withErrors(tables []Table) []Table {
	for i, t := range tables {
		t.Columns, t.Rows = slices.Clone(t.Columns), slices.Clone(t.Rows)
		for j, name := range t.Columns {
			if !strings.HasSuffix(name, "error") {
				continue
			}
			t.Columns[j] = "± error"
			for k := range t.Rows {
				row := slices.Clone(t.Rows[k])
				value, isValue := row[j-1].(float64)
				err, isError := row[j].(float64)
				if isError && isValue {
					row[j-1], row[j] = measured(value, err)
				}
				t.Rows[k] = row
			}
		}
		tables[i] = t.shortened()
	}
	return tables
}

// measured returns the cells of a number and its error.
func measured(value, err float64) (numeral, numeral) {
	const small, large = 0.01, 1e6 // beyond these an exponent is easier to read
	const mostDigits = 8           // keeps the column narrow
	size := max(math.Abs(value), err)
	switch {
	case err == 0:
		return numeral(fmt.Sprintf("%.6g", value)), "0"
	case size > small && size < large || value == 0:
		return roundedLike(value, err), roundedLike(err, err)
	}
	digits := math.Floor(math.Log10(math.Abs(value))) - math.Floor(math.Log10(err)) + 1
	return numeral(fmt.Sprintf("%.*e", int(min(max(digits, 1), mostDigits)), value)), numeral(fmt.Sprintf("%.1e", err))
}

// columns takes points apart.
func columns(points []Point) (x, values, errs []float64) {
	for _, p := range points {
		x, values, errs = append(x, p.X), append(values, p.Value), append(errs, p.Error)
	}
	return x, values, errs
}

// shifted is values + sign·errs.
func shifted(values, errs []float64, sign float64) []float64 {
	moved := slices.Clone(values)
	for i, e := range errs {
		moved[i] += sign * e
	}
	return moved
}
