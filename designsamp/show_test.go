package designsamp

import (
	"bytes"
	"image/png"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/designsamp/designsamp/internal/display"
)

type shownOutputs []display.Output

func (s *shownOutputs) Show(o display.Output) error         { *s = append(*s, o); return nil }
func (s *shownOutputs) Update(string, display.Bundle) error { return nil }

func TestShowInANotebook(t *testing.T) {
	var out shownOutputs
	defer display.Install(&out)()
	run := plotRun(1)
	run.Model.Name, run.Warnings = "<i>well</i>", []Warning{{Message: "too <short>"}}
	run.Params[0].Mean, run.Params[0].Error = 8.09812, 0.0223
	table := &Table{Title: "<u>", Columns: []string{"<b>"}, Rows: [][]any{{"<script>"}}}
	Show(run, table, NewPanel("x", "y"), plot.New(), 1.5, (*Run)(nil))
	if len(out) != 6 {
		t.Fatalf("%d outputs, want 6", len(out))
	}
	for i, wants := range [][]string{{"&lt;i&gt;well", "too &lt;short&gt;", ">8.098<", ">0.022<"}, {"&lt;u&gt;", "&lt;b&gt;", "&lt;script&gt;"}} {
		for _, want := range wants {
			if !strings.Contains(out[i].HTML, want) {
				t.Errorf("no %s in %s", want, out[i].HTML)
			}
		}
	}
	for i, want := range []bool{true, false, true, true, false, false} {
		if _, err := png.Decode(bytes.NewReader(out[i].PNG)); (err == nil) != want {
			t.Errorf("output %d: picture expected %v, got %v", i, want, err)
		}
	}
	if out[4].Text != "1.5" || !strings.Contains(out[5].Text, "the *ds.Run is nil") {
		t.Errorf("got %q and %q", out[4].Text, out[5].Text)
	}
}

func TestTableForms(t *testing.T) {
	table := Table{Columns: []string{"name", "ε"}}
	table.Add("a, \"b\"", 1.0/3)
	table.Add(nil, 12)
	if got, want := table.String(), "name           ε\na, \"b\"  0.333333\n              12"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	var b strings.Builder
	if err := table.WriteCSV(&b); err != nil || b.String() != "name,ε\n\"a, \"\"b\"\"\",0.3333333333333333\n,12\n" {
		t.Errorf("got %q, %v", b.String(), err)
	}
	for i := range 200 {
		table.Add(i)
	}
	if err := table.WriteCSV(&b); err == nil || !strings.Contains(err.Error(), "row 3") {
		t.Errorf("short row: %v", err)
	}
	if text := table.view().text(); !strings.Contains(text, "182 more") || !strings.HasSuffix(text, "199") {
		t.Errorf("long table:\n%s", text)
	}
}
