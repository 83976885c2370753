// Package tabular writes tables as CSV, as aligned text and as HTML.
package tabular

import (
	"fmt"
	"html"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Table mirrors the public type of that name, which documents it.
type Table struct {
	Title   string
	Columns []string
	Rows    [][]any
}

// Numeral is a cell that is already formatted, and is aligned as a number.
type Numeral string

// cells returns the header and rows as text, equally long, and which columns
// hold a number.
func (t Table) cells() (rows [][]string, numeric []bool) {
	n := len(t.Columns)
	for _, row := range t.Rows {
		n = max(n, len(row))
	}
	numeric = make([]bool, n)
	rows = [][]string{make([]string, n)}
	copy(rows[0], t.Columns)
	for _, row := range t.Rows {
		texts := make([]string, n)
		for j, cell := range row {
			v := reflect.ValueOf(cell)
			if _, named := cell.(fmt.Stringer); v.CanFloat() && !named {
				texts[j] = fmt.Sprintf("%.6g", v.Float())
			} else if cell != nil {
				texts[j] = fmt.Sprint(cell)
			}
			_, formatted := cell.(Numeral)
			numeric[j] = numeric[j] || formatted || v.CanFloat() || v.CanInt() || v.CanUint()
		}
		rows = append(rows, texts)
	}
	return rows, numeric
}

// String lays the table out in aligned columns.
func (t Table) String() string {
	rows, numeric := t.cells()
	widths := make([]int, len(numeric))
	for _, row := range rows {
		for j := range row {
			row[j] = strings.Join(strings.FieldsFunc(row[j], unicode.IsControl), " ")
			widths[j] = max(widths[j], utf8.RuneCountInString(row[j]))
		}
	}
	var lines []string
	if t.Title != "" {
		lines = append(lines, t.Title)
	}
	for _, row := range rows {
		for j, width := range widths {
			if !numeric[j] {
				width = -width
			}
			row[j] = fmt.Sprintf("%*s", width, row[j])
		}
		lines = append(lines, strings.TrimRight(strings.Join(row, "  "), " "))
	}
	return strings.Join(lines, "\n")
}

// HTML lays the table out for a notebook.
func (t Table) HTML() string {
	rows, numeric := t.cells()
	var b strings.Builder
	if t.Title != "" {
		b.WriteString(HTMLBlock("font-weight:bold", t.Title))
	}
	b.WriteString(`<table class="tex2jax_ignore mathjax_ignore">`)
	for i, row := range rows {
		before, tag, after := "<tr>", "td", "</tr>\n"
		if i == 0 {
			before, tag, after = "<thead><tr>", "th", "</tr></thead>\n<tbody>"
		}
		b.WriteString(before)
		for j, cell := range row {
			align := "left"
			if numeric[j] {
				align = "right"
			}
			fmt.Fprintf(&b, `<%s style="text-align:%s">%s</%[1]s>`, tag, align, html.EscapeString(cell))
		}
		b.WriteString(after)
	}
	return b.String() + "</tbody></table>\n"
}

// HTMLBlock returns text as a block that neither the browser nor MathJax interprets.
func HTMLBlock(style, text string) string {
	return fmt.Sprintf(`<div class="tex2jax_ignore mathjax_ignore" style="margin:0.5em 0;%s">%s</div>`+"\n",
		style, html.EscapeString(text))
}

// Folded returns HTML that shows only the summary until it is clicked.
func Folded(summary, content string) string {
	return fmt.Sprintf(`<details><summary class="tex2jax_ignore mathjax_ignore" style="cursor:pointer">%s</summary>`+
		"\n%s</details>\n", html.EscapeString(summary), content)
}
