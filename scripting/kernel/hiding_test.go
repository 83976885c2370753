package kernel

import (
	"fmt"
	"io"
	"slices"
	"testing"
)

// meaning is the note on which of two values a name has, with places as LINE:COLUMN.
func meaning(name, at, meant, other string) string {
	return fmt.Sprintf("note: %[1]s:%[3]s: this %[2]s is that of %[1]s:%[4]s, not that of %[1]s:%[5]s; rename one of the two\n",
		unnumbered, name, at, meant, other)
}

func TestACellKeepsItsNamesWhateverElseItDoes(t *testing.T) {
	cases := []cellCase{{cell: "var options = 1\nconst kT = 1\nfunc model() int { return 1 }\ntype point struct{}"}}
	for i, other := range []string{
		"options := 2", "var options string", "model := model()", "time := 2.5", "max := 2", "kT := 2", "const kT = 2",
		"point := 2", "len, string := 2, 3", "defer func() {}()", "if false { return }", "again: if false { goto again }",
	} {
		cases = append(cases,
			cellCase{cell: fmt.Sprintf("%%%%\n%s\nrate := %d", other, i)},
			cellCase{cell: "%%\nfmt.Print(rate)", want: fmt.Sprint(i)})
	}
	checkCells(t, cases)
}

func TestAHiddenPackageBuiltInOrFunctionStaysUsable(t *testing.T) {
	checkCells(t, []cellCase{
		{cell: "func model() []int { return []int{max(1, 2)} }"},
		{cell: "%%\nmodel := model()\ntime, max := 2.5, 7"},
		{cell: "%%\nmodel := model()\nmodel[0]++"},
		{cell: "%%\nfmt.Print(model, time, max)", want: "[3] 2.5 7"},
		{cell: "%%\nfmt.Print(model(), time.Second, max(3, 4))", want: "[2] 1s 4"},
		{cell: "%%\nfmt.Print(max, time.Second)", want: "7 1s"},
		{cell: "%%\ntime := time * 2\nnext := func() int { max++; return max }"},
		{cell: "next()\nfmt.Print(time, max)", want: "5 8"},
		{cell: "func wait() time.Duration { return max(time.Second, 1) }\nwait()", want: "1s"},
		{cell: "time + nowhere", wantErr: "1:8: undefined: nowhere"},
		{cell: "func model() string { return `new` }"},
		{cell: "model[0]", wantErr: "cannot index model"},
	})
}

func TestAHiddenValueStaysForFunctionsAndIsNeverTakenInSilence(t *testing.T) {
	checkCells(t, []cellCase{
		{cell: "var k = 2.0\nfunc spring() float64 { return k }\n%%\nk := k + 3\nfmt.Print(k, spring())", want: "5 2"},
		{cell: "%%\n\n\nk := k + 3\nfmt.Print(k)", want: "5"},
		{cell: "fmt.Print(k, spring())", want: meaning("k", "1:11", "4:1", "1:5") + "5 2"},
		{cell: "%%\nk := int(k)", want: meaning("k", "2:10", "1:5", "4:1")},
		{cell: "math.Exp2(k)", want: meaning("k", "1:11", "1:5", "2:1") + "4"},
		{cell: "var k = 9.0"},
		{cell: "fmt.Print(k, spring())", want: "9 9"},

		{cell: "const n = 2\nfunc count() int { return n }"},
		{cell: "%%\nconst n = 3\nconst twice = 2 * n\nfmt.Print(twice, count())", want: "6 2"},
		{cell: "[n]float64{twice}", want: meaning("n", "1:2", "2:7", "1:7") + "[6 0 0]"},
		{cell: "%%\ntype row [n]int", wantErr: "2:11: a type cannot take its length from a name that hides another"},
	})
}

func TestAHiderFollowsRedefinitions(t *testing.T) {
	checkCells(t, []cellCase{
		{cell: "const h = 1\ntype T struct{ a int }\n%%\nmax := T{h}"},
		{cell: "const h = 2", want: "note: max was made from the old h; define max again to use the new\n"},
		{cell: "type T string", want: "note: max still holds a value of the old type T; define max again\n"},
		{cell: "fmt.Print(max)", wantErr: "max still holds a value of the old type"},
	})
}

func TestAnEarlyEndKeepsWhatRan(t *testing.T) {
	const skipped = "note: " + unnumbered + ":4:1: a return skipped this line, so b still has its older value\n"
	checkCells(t, []cellCase{
		{cell: "%%\na, b := 1, 1"},
		{cell: "%%\na := 2\nif a > 0 { return }\nb, c := `two`, 2", want: skipped},
		{cell: "fmt.Print(a, b)", want: "2 1"},
		{cell: "c", wantErr: "undefined: c"},
		{cell: "%%\nmax := 3\ndefer func() { max++ }()\npanic(`no`)", wantErr: "panic: no"},
		{cell: "max", want: "4"},
	})
}

func TestCompletionOffersTheHider(t *testing.T) {
	k := &kernel{cells: newTestRunner(t, io.Discard)}
	if _, err := k.cells.run(t.Context(), "func model() (m ds.Model) { return }\n%%\nmodel, time := model(), 1"); err != nil {
		t.Fatal(err)
	}
	for code, want := range map[string][]string{"model.Energ": {"Energy"}, "model": {"model", "models"}, "time.Sle": {"Sleep"}} {
		if got := k.complete(&request{Code: code, Cursor: len(code)})["matches"].([]string); !slices.Equal(got, want) {
			t.Errorf("%s completes to %q, want %q", code, got, want)
		}
	}
}
