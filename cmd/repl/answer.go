package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/outdir"
)

// designHelp explains the arguments name=value.
const designHelp = "Each name=value sets a design parameter; the others are at the middle of their ranges."

// parseDesign reads arguments of the form name=value.
func parseDesign(args []string) (ds.Design, error) {
	design := ds.Design{}
	for _, arg := range args {
		name, text, _ := strings.Cut(arg, "=")
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return nil, fmt.Errorf("%q does not set a parameter; write name=value, such as eps=7.5", arg)
		}
		if _, twice := design[name]; twice {
			return nil, fmt.Errorf("%s is set twice; set it once", name)
		}
		design[name] = value
	}
	return design, nil
}

// question answers for a model, given the arguments after MODEL.
type question func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error)

// workDir is the folder in --out that keeps the finished pieces of every question that was asked with it.
const workDir = "work"

// answerCommand gives cmd the flags and the work that all answers share.
func answerCommand(cmd *cobra.Command, o *ds.Options, ask question) *cobra.Command {
	var out string
	var asJSON bool
	cmd.Long += "\n\n" + modelHelp + "\n\nWith --out, the same command resumes work that was stopped or killed."
	if cmd.Args == nil {
		cmd.Args = cobra.MinimumNArgs(1)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		began := time.Now()
		model, err := loadModel(cmd, args[0])
		if err != nil {
			return err
		}
		if err := keepIn(cmd, out, o); err != nil {
			return err
		}
		if out != "" {
			defer outliveReaders()()
		}
		saved := savingsIn(cmp.Or(o.Dir, o.Cache))
		asked := outdir.Standing{Question: questionOf(cmd, model, args), Precision: cmp.Or(o.Precision, defaultPrecision)}
		spend(o, began)
		done := showProgress(cmd, o, args[0])
		r, err := ask(cmd.Context(), model, args[1:], *o)
		if done(); err == nil {
			err = printAnswer(cmd, r, asJSON)
		}
		if err == nil && out != "" {
			err = exportAnswer(cmd, out, cmd.Name(), model, r, asked)
		}
		return saved.orInterrupted(cmd.Context(), err)
	}
	addAnswerFlags(cmd, o)
	f := cmd.Flags()
	f.BoolVar(&asJSON, "json", false, "print the result as JSON")
	f.StringVar(&out, "out", "",
		fmt.Sprintf("directory for %[1]s.json, %[1]s.csv, %[1]s.png and the work so far", cmd.Name()))
	f.IntVar(&o.Shard, "shard", 0,
		"which of the seed's disjoint random streams to use; --out then holds this question alone")
	return cmd
}

// defaultPrecision is that of ds.Options.
const defaultPrecision = 0.02

func addAnswerFlags(cmd *cobra.Command, o *ds.Options) {
	addCommonFlags(cmd, o)
	cmd.Flags().Float64Var(&o.Precision, "precision", 0,
		fmt.Sprintf("relative standard error to run to (default %g)", defaultPrecision))
	cmd.Flags().Float64Var(&o.MergedPrecision, "merged-precision", 0, "precision of all the shards together")
	cmd.Flags().Lookup("merged-precision").Hidden = true // submit gives it
}

// keepIn has the work kept in the directory of --out, if there is one. Any questions may share that, unless it is a shard.
// It fails if the results would overwrite a file of the user's.
func keepIn(cmd *cobra.Command, out string, o *ds.Options) error {
	switch {
	case out == "":
		return nil
	case cmd.Flags().Changed("shard"):
		o.Dir = out
	default:
		o.Cache = filepath.Join(out, workDir)
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	return outdir.Answer(out, cmd.Name()).Check()
}

func printAnswer(cmd *cobra.Command, r ds.Answer, asJSON bool) error {
	data, err := json.MarshalIndent(r, "", "  ")
	if asJSON && err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "%s\n", data)
	} else {
		fmt.Fprintln(cmd.OutOrStdout(), r)
	}
	return err
}

// addOfFlag adds the flag of the commands that can be about any product.
func addOfFlag(cmd *cobra.Command, o *ds.Options) {
	cmd.Flags().StringVar(&o.Of, "of", "", `product, or `+"`formula`"+` of the rates and parameters, such as "B/C"`)
}

// addMethodFlag adds the flag of the commands that find an absolute rate.
func addMethodFlag(cmd *cobra.Command, o *ds.Options) {
	cmd.Flags().StringVar((*string)(&o.Method), "method", "",
		"brute-force, splitting, flux, ladder or softened (default the cheapest)")
}
