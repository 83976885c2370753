// Package figures computes and draws the six figures of Albaugh and Gingrich,
// "Estimating Reciprocal Partition Functions to Enable Design Space Sampling".
// It uses only the public API of designsamp, so its source is a set of examples.
package figures

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/outdir"
)

// Count is the number of figures. They are numbered from 1.
const Count = 6

// Scale is how much work goes into a figure.
type Scale string

const (
	// Quick uses the tuned sampler, and takes up to about a minute a figure.
	Quick Scale = "quick"
	// Paper uses the paper's moves and counts, and takes hours a figure.
	Paper Scale = "paper"
)

// Options controls Make. The zero value makes a quick figure and keeps no files.
type Options struct {
	// Scale is Quick, the default, or Paper.
	Scale Scale
	// Seed selects the random numbers.
	Seed uint64
	// Threads is the most cores to use. The default is all.
	Threads int
	// Escapes is about how many escapes each brute-force rate counts, from 100
	// to 1e8. The default depends on the scale and the figure.
	Escapes int
	// Dir, if set, keeps the runs and every finished piece of work. Calls with
	// the same Dir, Scale and Seed share them, and resume what was cut short.
	Dir string
	// Progress receives reports in place of the progress bar.
	Progress func(ds.Progress)
}

// Result is one figure with its numbers.
type Result struct {
	Number int
	Figure *ds.Figure
	// Data holds what is plotted, a row for each point, in the columns panel,
	// series, x, y, z and error. The error is that of z in a map, or else of y.
	Data ds.Table
	// Summary holds the figure's findings, in the columns quantity, value and error.
	Summary ds.Table
	// Work lists each calculation, with its size and the seconds that it took.
	Work ds.Table
	// Warnings are those of the calculations, each named in its message.
	Warnings []ds.Warning

	// scale and escapes say how much work went into it.
	scale   Scale
	escapes int
}

// Make computes figure n, from 1 to Count. If ctx ends first, it returns an
// error that wraps that of ctx.
func Make(ctx context.Context, n int, options Options) (*Result, error) {
	options.Scale = cmp.Or(options.Scale, Quick)
	p, known := plans[options.Scale]
	switch {
	case n < 1 || n > Count:
		return nil, fmt.Errorf("there is no figure %d; choose from 1 to %d", n, Count)
	case !known:
		return nil, fmt.Errorf("there is no scale %q; choose %s or %s", options.Scale, Quick, Paper)
	case options.Escapes != 0 && (options.Escapes < 100 || options.Escapes > 1e8):
		return nil, fmt.Errorf("%d escapes were asked for; ask for 100 to 1e8", options.Escapes)
	case options.Threads < 0:
		return nil, fmt.Errorf("%d threads were asked for; give a positive number, or 0 for all", options.Threads)
	}
	if options.Escapes > 0 {
		p.wellEscapes, p.cageEscapes, p.taper = options.Escapes, options.Escapes, 0
	}
	return p.make(ctx, n, options)
}

// plan is the amount of work at one scale.
type plan struct {
	// configurations, well and cage are the sampler's options in figure 2, in
	// figures 4 and 5, and in figure 6. costs is those of figure 6's short runs.
	configurations, well, cage, costs ds.Options
	// estimates is the number of series at each point of figure 3.
	estimates int
	// The well's rate at eps counts wellEscapes·exp(−taper·(eps − 7)) escapes.
	wellEscapes int
	taper       float64
	// The cage's grid has cageSide designs a side, with cageEscapes at each.
	cageEscapes, cageSide int
	// bins is the number of bins in a histogram of eps.
	bins int
}

// wellLibrary is the paper's library and series for the well.
var wellLibrary = ds.LibraryOptions{
	References: []ds.Design{{"eps": 12}}, Size: 10000, Roulette: 0.75, FixedOffset: true,
}

var plans = map[Scale]plan{
	Quick: {
		configurations: ds.Options{Chains: 32, Moves: 2e6, Thin: 2},
		well:           ds.Options{Chains: 32, ESS: 36000},
		cage:           ds.Options{Chains: 32, ESS: 40000},
		costs:          ds.Options{Chains: 32, ESS: 2000},
		estimates:      20000, wellEscapes: 8000, taper: 0.6, cageEscapes: 2500, cageSide: 3, bins: 20,
	},
	Paper: {
		configurations: ds.Options{Paper: true, Moves: 5e8, Thin: 500},
		well:           ds.Options{Paper: true, Moves: 5e8, Thin: 500},
		cage:           ds.Options{Paper: true, Moves: 1e8, Thin: 200},
		costs:          ds.Options{Paper: true, Moves: 1e7, Thin: 50},
		estimates:      1e6, wellEscapes: 1e6, cageEscapes: 2e4, cageSide: 4, bins: 25,
	},
}

func (p plan) make(ctx context.Context, n int, options Options) (*Result, error) {
	j := &job{ctx: ctx, plan: p, options: options, Result: &Result{
		Number: n, scale: options.Scale, escapes: p.wellEscapes,
		Data:    ds.Table{Columns: []string{"panel", "series", "x", "y", "z", "error"}},
		Summary: ds.Table{Title: fmt.Sprintf("Figure %d", n), Columns: []string{"quantity", "value", "error"}},
		Work:    ds.Table{Columns: []string{"calculation", "count", "of", "seconds"}},
	}}
	if options.Dir != "" {
		j.dir = filepath.Join(options.Dir, fmt.Sprintf("%s-seed%d", options.Scale, options.Seed))
		if err := os.MkdirAll(j.dir, 0o777); err != nil {
			return nil, err
		}
	}
	if err := []func() error{j.figure1, j.figure2, j.figure3, j.figure4, j.figure5, j.figure6}[n-1](); err != nil {
		return nil, fmt.Errorf("figure %d: %w", n, err)
	}
	return j.Result, nil
}

var errNil = errors.New("the figure's result is nil; look at the error that Make returned")

// Save writes figN.png, figN.svg, figN.csv, figN-summary.csv and figN-work.csv
// in dir, which it creates if need be. It refuses to replace a file that it did not write, or that was edited.
// A figure that took more work is kept, in place or in a folder, and a note says so.
func (r *Result) Save(dir string) error {
	if r == nil {
		return errNil
	}
	stem := fmt.Sprint("fig", r.Number)
	files := outdir.Files{}
	err := errors.Join(files.Add(stem+".csv", r.Data.WriteCSV),
		files.Add(stem+"-summary.csv", r.Summary.WriteCSV), files.Add(stem+"-work.csv", r.Work.WriteCSV),
		files.AddSaved(stem+".png", r.Figure.Save), files.AddSaved(stem+".svg", r.Figure.Save))
	if err != nil {
		return err
	}
	// The error of a brute-force rate stands for that of the whole figure.
	standing := outdir.Standing{Question: string(r.scale), End: outdir.Finished, Precision: 1 / math.Sqrt(float64(max(r.escapes, 1)))}
	return outdir.Figure(dir, r.Number).Publish(files, standing, display.Notes{})
}

// String is the summary, the work and the warnings.
func (r *Result) String() string {
	if r == nil {
		return "Error: " + errNil.Error()
	}
	text := r.Summary.String() + "\n\n" + r.Work.String()
	for _, w := range r.Warnings {
		text += "\n\nWarning: " + w.Message
	}
	return text
}
