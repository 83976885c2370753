package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/figures"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/outdir"
)

func init() { register(newFigureCommand) }

func newFigureCommand() *cobra.Command {
	var o figures.Options
	var out string
	cmd := &cobra.Command{
		Use:   "figure N|all",
		Short: "Compute and draw the paper's figures",
		Long: `Compute and draw figure N of the paper, from 1 to 6, or all of them.

Each is written as figN.png and figN.svg, with its data in figN.csv, its findings
in figN-summary.csv and its timings in figN-work.csv.

The scale quick uses the tuned sampler, and takes minutes for all six. The scale
paper uses the paper's moves and counts, and takes hours for each. It keeps its
work under OUT/runs, so the same command resumes after an interruption.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			first, last := 1, figures.Count
			if args[0] != "all" {
				if first, err = strconv.Atoi(args[0]); err != nil || first < 1 || first > last {
					return fmt.Errorf("there is no figure %q; choose from 1 to %d, or all", args[0], last)
				}
				last = first
			}
			if o.Scale != figures.Quick && o.Scale != figures.Paper {
				return fmt.Errorf("there is no scale %q; choose %s or %s", o.Scale, figures.Quick, figures.Paper)
			}
			if err := os.MkdirAll(out, 0o777); err != nil {
				return err
			}
			for n := first; n <= last; n++ {
				if err := outdir.Figure(out, n).Check(); err != nil {
					return err
				}
			}
			if o.Dir = filepath.Join(out, "runs"); o.Scale == figures.Quick {
				// Quick figures share their work with each other, but not with a later command.
				if o.Dir, err = os.MkdirTemp(out, ".runs"); err != nil {
					return err
				}
				defer os.RemoveAll(o.Dir)
			}
			saved := savingsIn(o.Dir)
			for n := first; n <= last && err == nil; n++ {
				err = writeFigure(cmd, n, o, out)
			}
			if err != nil && o.Scale == figures.Paper {
				return saved.orInterrupted(cmd.Context(), err)
			}
			return err
		},
	}
	f := cmd.Flags()
	f.StringVar((*string)(&o.Scale), "scale", string(figures.Quick), "quick or paper")
	f.StringVar(&out, "out", "figures", "directory to write in")
	f.Var(count[int]{&o.Escapes}, "escapes", "escapes for each brute-force rate (default by the scale)")
	f.Uint64Var(&o.Seed, "seed", 0, "seed of the random numbers")
	f.IntVar(&o.Threads, "threads", 0, "most cores to use (default all)")
	return cmd
}

func writeFigure(cmd *cobra.Command, n int, o figures.Options, out string) error {
	began := time.Now()
	bar := display.NewLogBar(cmd.ErrOrStderr(), fmt.Sprintf("figure %d", n))
	o.Progress = func(p ds.Progress) { bar.Update(p.Stage, p.Fraction) }
	result, err := figures.Make(cmd.Context(), n, o)
	if bar.Close(); err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), result)
	if err := result.Save(out); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "\nWrote fig%d.png, .svg and .csv under %s after %.0f s.\n\n",
		n, out, time.Since(began).Seconds())
	return nil
}
