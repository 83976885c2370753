package figures

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// The fixture is the finished work of figure 4 at the paper's scale, and stands for
// every user's. If this fails, mend the code: never write the fixture again.
func TestVersion1PiecesNeedNoMoreWork(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "v1"))); err != nil {
		t.Fatal(err)
	}
	ended, end := context.WithCancel(t.Context())
	end() // so that a piece which is not found is an error, not an hour's work
	r, err := Make(ended, 4, Options{Scale: Paper, Escapes: 1e4, Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	// These were read from the files' text.
	if got, want := finding(t, r, "mean eps, L = 1, estimated 1/Z"), (estimate{8.106894423709262, 0.017800891071044895}); got != want {
		t.Errorf("the mean is %v, want %v", got, want)
	}
	if got, want := plotted(t, r, "a", "estimated 1/Z").at(24), (estimate{0.012799999999999563, 0.0015800857469586733}); got != want {
		t.Errorf("the last bin is %v, want %v", got, want)
	}
	if row := r.Work.Rows[0]; row[1] != int64(5e8) || row[3] != 2387.3 {
		t.Errorf("the first run's work is %v", row)
	}
	k := plotted(t, r, "a", "brute-force k_{AB}")
	for i, want := range referenceK.Y {
		agree(t, fmt.Sprint("k at ", wholeEps[i]), k.at(i), referenceK.at(i), 0.02*want)
	}
	agree(t, "the mean under P", finding(t, r, "mean eps, if in proportion to brute-force P"), estimate{8.098, 0.002}, 0.005)
}
