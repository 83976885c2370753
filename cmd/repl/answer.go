package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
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

// result is an answer that can be printed, and saved as a table and a plot.
type result interface {
	fmt.Stringer
	Table() ds.Table
	Plot() *ds.Figure
}

// question answers for a model, given the arguments after MODEL.
type question func(ctx context.Context, model ds.Model, args []string, o ds.Options) (result, error)

// answerCommand gives cmd the flags and the work that all answers share.
func answerCommand(cmd *cobra.Command, o *ds.Options, ask question) *cobra.Command {
	var out string
	var asJSON bool
	cmd.Long += "\n\n" + modelHelp
	if cmd.Args == nil {
		cmd.Args = cobra.MinimumNArgs(1)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		model, err := loadModel(cmd, args[0])
		if err != nil {
			return err
		}
		if out != "" {
			if err := os.MkdirAll(out, 0o777); err != nil {
				return err
			}
		}
		done := showProgress(cmd, o, args[0])
		r, err := ask(cmd.Context(), model, args[1:], *o)
		if done(); err != nil {
			return err
		}
		data, err := json.MarshalIndent(r, "", "  ")
		if asJSON && err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "%s\n", data)
		} else {
			fmt.Fprintln(cmd.OutOrStdout(), r)
		}
		if out == "" || err != nil {
			return err
		}
		stem := filepath.Join(out, cmd.Name())
		return errors.Join(os.WriteFile(stem+".json", append(data, '\n'), 0o666), r.Table().Save(stem+".csv"),
			r.Plot().Save(stem+".png"), saveRoutes(out, model, r))
	}
	addCommonFlags(cmd, o)
	f := cmd.Flags()
	f.Float64Var(&o.Precision, "precision", 0, "relative standard error to run to (default 0.02)")
	f.BoolVar(&asJSON, "json", false, "print the result as JSON")
	f.StringVar(&out, "out", "", fmt.Sprintf("directory for %[1]s.json, %[1]s.csv and %[1]s.png", cmd.Name()))
	return cmd
}

// addMethodFlag adds the flag of the commands that find an absolute rate.
func addMethodFlag(cmd *cobra.Command, o *ds.Options) {
	cmd.Flags().StringVar((*string)(&o.Method), "method", "",
		"brute-force, splitting, ladder or softened (default the cheapest)")
}
