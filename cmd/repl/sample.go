package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/outdir"
)

func init() { register(newSampleCommand) }

// count is a flag that takes a whole number, also when written as 2e6.
type count[T int | int64] struct{ value *T }

func (c count[T]) Type() string   { return "int" }
func (c count[T]) String() string { return fmt.Sprint(*c.value) }

func (c count[T]) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v != math.Floor(v) || v < 1 || v > 1<<53 {
		return errors.New("give a positive whole number, such as 2000 or 2e6")
	}
	*c.value = T(v)
	return nil
}

// addSampleFlags adds the flags that describe a run.
func addSampleFlags(cmd *cobra.Command, o *ds.Options) {
	addCommonFlags(cmd, o)
	f := cmd.Flags()
	f.Var(count[int]{&o.L}, "L", "sample in proportion to the rate to this power (default 1)")
	f.Var(count[int]{&o.ESS}, "ess", "stop at this effective sample size (default 2000, unless --moves is given)")
	f.Var(count[int64]{&o.Moves}, "moves", "stop after this many trial moves over all chains, after warm-up")
	f.Var(count[int]{&o.Thin}, "thin", "moves of a chain between draws (default automatic)")
	f.BoolVar(&o.Paper, "paper", false, "use the paper's move and settings, with no tuning; needs TObs")
	f.StringVar((*string)(&o.Reciprocal), "reciprocal", "",
		"how to get 1/Z: average, booth, exact or ignored (default average, or booth with --paper)")
}

// sampleJob holds the flags that sample and submit share.
type sampleJob struct {
	options   ds.Options
	firstPath string
}

func (j *sampleJob) addFlags(cmd *cobra.Command) {
	addSampleFlags(cmd, &j.options)
	f := cmd.Flags()
	f.StringVar(&j.firstPath, "first-path", "", "XYZ, PDB, mmCIF or .gro `file` with a path from A to B, in place of a search")
	f.DurationVar(&j.options.Checkpoint, "checkpoint", 0, "time between checkpoints (default 30s)")
}

// load returns the model that name and the flags describe, and completes the options.
func (j *sampleJob) load(cmd *cobra.Command, name string) (ds.Model, error) {
	m, err := loadModel(cmd, name)
	if err == nil && j.firstPath != "" {
		j.options.FirstPath, err = m.ReadPath(j.firstPath)
	}
	return m, err
}

func newSampleCommand() *cobra.Command {
	var job sampleJob
	var asJSON bool
	o := &job.options
	cmd := &cobra.Command{
		Use:   "sample MODEL",
		Short: "Sample designs in proportion to their rate",
		Long: "Sample designs in proportion to their rate constant k, to the power L.\n" +
			weightHelp + "\n\n" + modelHelp + `

With --out, the same command resumes a run that was stopped or killed, extends it
to a larger --ess or --moves, or shows it at once if it is finished.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			model, err := job.load(cmd, args[0])
			if err != nil {
				return err
			}
			if o.Dir != "" {
				if err := outdir.Marginals(o.Dir).Check(); err != nil {
					return err
				}
				defer outliveReaders()()
			}
			saved := savingsIn(o.Dir)
			spend(o, began)
			done := showProgress(cmd, o, args[0])
			run, err := ds.Sample(cmd.Context(), model, *o)
			if done(); err == nil {
				err = errors.Join(printRun(cmd, run, asJSON), exportMarginals(cmd, run))
			}
			return saved.orInterrupted(cmd.Context(), err)
		},
	}
	job.addFlags(cmd)
	f := cmd.Flags()
	f.StringVar(&o.Dir, "out", "",
		"`directory` that keeps the run: draws.csv, summary.json, a plot, paths and checkpoints")
	f.IntVar(&o.Shard, "shard", 0, "which of the seed's disjoint random streams to use, for repl merge")
	f.BoolVar(&asJSON, "json", false, "print the summary as JSON")
	return cmd
}

// printRun prints the summary.
func printRun(cmd *cobra.Command, run *ds.Run, asJSON bool) error {
	if asJSON {
		return run.WriteJSON(cmd.OutOrStdout())
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), run)
	return err
}
