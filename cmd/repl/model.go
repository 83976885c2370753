package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/scripting"
)

// modelHelp explains the argument MODEL.
var modelHelp = "MODEL is a Go file that declares var Model, or a ready model: " +
	strings.Join(models.Names(), ", ") + "."

const weightHelp = "If the model has TObs, the probability P of being in B at that time takes the place of k.\n" +
	"The ready models have one, which --t-obs 0 removes."

// tObsName is the flag that overrides the model's TObs.
const tObsName = "t-obs"

// tObsFlag is the value of that flag. Its text keeps every digit, for the tasks of a job.
type tObsFlag float64

func (t *tObsFlag) Type() string   { return "float" }
func (t *tObsFlag) String() string { return fmt.Sprint(float64(*t)) }

func (t *tObsFlag) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v < 0 || math.IsNaN(v) || math.IsInf(v, 0) {
		return errors.New("give a finite, positive time, or 0 for no observation time")
	}
	*t = tObsFlag(math.Abs(v)) // -0 is 0
	return nil
}

// loadModel returns the model that the argument MODEL names, with any --t-obs and --start.
func loadModel(cmd *cobra.Command, name string) (ds.Model, error) {
	m, err := findModel(cmd, name)
	if f := cmd.Flags().Lookup(tObsName); f.Changed {
		m.TObs = float64(*f.Value.(*tObsFlag))
	}
	if f := cmd.Flags().Lookup("start"); err == nil && f.Value.String() != "" {
		err = m.StartFrom(f.Value.String())
	}
	return m, err
}

// findModel returns the model of a file, or a ready one.
func findModel(cmd *cobra.Command, name string) (ds.Model, error) {
	if strings.ContainsAny(name, `./\`) {
		limit, _ := cmd.Flags().GetDuration("time") // every command with a MODEL has the flag
		watch, stop := clock.Start(cmd.Context(), limit)
		defer stop()
		m, err := scripting.LoadModel(watch.Limited, name)
		return m, watch.Explain(err, name+" was loaded")
	}
	m, err := models.Named(name)
	if err != nil {
		return m, fmt.Errorf("%w, or give the path of a .go file", err)
	}
	return m, nil
}

// spend takes the time since a command began off its time limit, if it has one.
func spend(o *ds.Options, began time.Time) {
	if o.TimeLimit > 0 {
		o.TimeLimit = max(o.TimeLimit-time.Since(began), time.Nanosecond)
	}
}

// addCommonFlags adds the flags of every command that simulates.
func addCommonFlags(cmd *cobra.Command, o *ds.Options) {
	f := cmd.Flags()
	f.Var(new(tObsFlag), tObsName, "observation `time`, or 0 for none (default the model's TObs)")
	f.String("start", "", "XYZ, PDB, mmCIF, .gro or State `file` with the particles' starting positions")
	f.Uint64Var(&o.Seed, "seed", 0, "seed of the random numbers")
	f.IntVar(&o.Threads, "threads", 0, "most cores to use (default all)")
	f.IntVar(&o.Chains, "chains", 0, "number of chains (default 16 for each core)")
	f.StringVar(&o.Backend, "backend", "", "avx512, avx2, neon or portable (default the fastest)")
	f.BoolVar(&o.OneRoute, "one-route", false, "do not look for other routes, or other basins of A")
	f.DurationVar(&o.TimeLimit, "time", 0, "stop after this long, such as 90s or 2h")
}

// showProgress sends o's progress to standard error. Call the result before printing.
// It is a variable so that a test can act at a stage of the work.
var showProgress = func(cmd *cobra.Command, o *ds.Options, label string) (done func()) {
	bar := display.NewLogBar(cmd.ErrOrStderr(), label)
	o.Progress = func(p ds.Progress) { bar.Update(p.Stage, p.Fraction) }
	return bar.Close
}
