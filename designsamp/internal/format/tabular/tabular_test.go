package tabular

import (
	"strings"
	"testing"
)

func TestEachLayout(t *testing.T) {
	table := Table{"T", []string{"name", "x"}, [][]any{{"a<b,", 0.123456789}, {nil, Numeral("2.0")}}}
	if got, want := table.String(), "T\nname         x\na<b,  0.123457\n           2.0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	var csv strings.Builder
	if err := table.WriteCSV(&csv); err != nil || csv.String() != "name,x\n\"a<b,\",0.123456789\n,2.0\n" {
		t.Errorf("got %q, %v", csv.String(), err)
	}
	if got := table.HTML(); !strings.Contains(got, `left">a&lt;b,</td><td style="text-align:right">0.123457<`) {
		t.Errorf("got %s", got)
	}
}
