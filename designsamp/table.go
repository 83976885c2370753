package designsamp

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/format/tabular"
	"github.com/designsamp/designsamp/internal/atomicfile"
)

// Table is rows of numbers and words under named columns. Show displays it,
// with six significant digits; CSV keeps them all.
type Table struct {
	Title   string
	Columns []string
	// Rows holds a cell for each column. A nil cell is empty.
	Rows [][]any
}

type numeral = tabular.Numeral

// Add appends a row.
func (t *Table) Add(cells ...any) { t.Rows = append(t.Rows, slices.Clone(cells)) }

// WriteCSV writes the column names and the rows. A repeated name is numbered, as in x, x.1.
// Text that a spreadsheet would take for a formula gets an apostrophe before it.
func (t Table) WriteCSV(w io.Writer) error {
	if t.Columns == nil && t.Rows == nil { // as a nil result gives; it must not replace an earlier file
		return errors.New("the table has no columns and no rows. If its result is nil, look at the error of the call that made it")
	}
	return tabular.Table(t).WriteCSV(w)
}

// Save writes the table to a CSV file.
func (t Table) Save(path string) error { return atomicfile.Write(path, 0o666, t.WriteCSV) }

// String lays the table out in aligned columns.
func (t Table) String() string { return tabular.Table(t).String() }

// withoutEmptyColumns returns a copy of the table that has only the columns with something in them.
func (t Table) withoutEmptyColumns() Table {
	kept := Table{Title: t.Title, Rows: make([][]any, len(t.Rows))}
	for j, name := range t.Columns {
		if !slices.ContainsFunc(t.Rows, func(row []any) bool { return row[j] != nil && row[j] != "" }) {
			continue
		}
		kept.Columns = append(kept.Columns, name)
		for i, row := range t.Rows {
			kept.Rows[i] = append(kept.Rows[i], row[j])
		}
	}
	return kept
}

// shortened returns the table, or its two ends if it is long.
func (t Table) shortened() Table {
	const most, kept = 120, 10 // rows; every landscape of one parameter still shows whole
	n := len(t.Rows)
	if n > most {
		gap := []any{fmt.Sprintf("… %d more", n-2*kept)}
		t.Rows = slices.Concat(t.Rows[:kept], [][]any{gap}, t.Rows[n-kept:])
	}
	return t
}
