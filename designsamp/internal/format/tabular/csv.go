package tabular

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// WriteCSV writes the column names, which it makes distinct, and the rows.
func (t Table) WriteCSV(w io.Writer) error {
	heading := distinct(t.Columns)
	for j, name := range heading {
		heading[j] = inert(name)
	}
	records := [][]string{heading}
	for i, row := range t.Rows {
		if len(row) != len(t.Columns) {
			return fmt.Errorf("row %d of the table has %d cells for %d columns", i+1, len(row), len(t.Columns))
		}
		record := make([]string, len(row))
		for j, cell := range row {
			if cell != nil {
				record[j] = inert(fmt.Sprint(cell))
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// inert puts an apostrophe before text that a spreadsheet would take for a formula. Numbers stay as they are.
func inert(text string) string {
	start := strings.TrimSpace(text)
	if start == "" || !strings.Contains("=+-@", start[:1]) {
		return text
	}
	if _, err := strconv.ParseFloat(start, 64); err == nil {
		return text
	}
	return "'" + text
}

// distinct numbers the repeats of a name as pandas does in reading them: x, x.1, x.2.
func distinct(names []string) (unique []string) {
	for _, name := range names {
		own := name
		for n := 1; slices.Contains(unique, own) || own != name && slices.Contains(names, own); n++ {
			own = fmt.Sprint(name, ".", n)
		}
		unique = append(unique, own)
	}
	return unique
}
