package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newLandscapeCommand) }

func newLandscapeCommand() *cobra.Command { return answerCommand(landscapeQuestion()) }

func landscapeQuestion() (*cobra.Command, *ds.Options, question) {
	var o ds.Options
	cmd := &cobra.Command{
		Use:   "landscape MODEL [name [name]] [name=value ...]",
		Short: "Find the rate over one or two parameters",
		Long: "Find the rate constant k over the ranges of one or two named parameters, at each design by the\n" +
			"cheaper of brute force and path sampling. With no names, the parameters that are not set vary.\n" +
			"A model with TObs also gets its reaction probability,\n" +
			"and one with Rivals each product's rate and yield.\n\n" + designHelp,
	}
	addMethodFlag(cmd, &o)
	addOfFlag(cmd, &o)
	cmd.Flags().Var(count[int]{&o.Points}, "points", "values of each continuous parameter (default 11, or 6 with two)")
	return cmd, &o, func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error) {
		var names, settings []string
		for _, arg := range args {
			if strings.Contains(arg, "=") {
				settings = append(settings, arg)
			} else {
				names = append(names, arg)
			}
		}
		design, err := parseDesign(settings)
		if err != nil {
			return nil, err
		}
		return ds.Landscape(ctx, model, design, names, o)
	}
}
