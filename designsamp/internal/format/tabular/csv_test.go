package tabular

import (
	"strings"
	"testing"
)

func TestCSVHasNoFormulasNorRepeatedNames(t *testing.T) {
	table := Table{
		Columns: []string{"-log(B)", "x", "x", "x.1", "x"},
		Rows:    [][]any{{"=1+1", "+B", " @sum", "\t=a", "a-b"}, {-1.5e-7, -2, Numeral("-0.30"), "-4", nil}},
	}
	const want = "'-log(B),x,x.2,x.1,x.3\n'=1+1,'+B,' @sum,'\t=a,a-b\n-1.5e-07,-2,-0.30,-4,\n"
	var got strings.Builder
	if err := table.WriteCSV(&got); err != nil || got.String() != want {
		t.Errorf("got %q and %v, want %q", got.String(), err, want)
	}
}
