package main

import (
	"context"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newOptimizeCommand) }

func newOptimizeCommand() *cobra.Command {
	var o ds.Options
	var factor float64
	cmd := &cobra.Command{
		Use:     "optimize MODEL",
		Aliases: []string{"optimise"},
		Short:   "Find the fastest design",
		Long: "Find the design with the highest rate constant k, and the share of designs that are nearly as fast.\n" +
			weightHelp,
		Args: cobra.ExactArgs(1),
	}
	f := cmd.Flags()
	f.Float64Var(&factor, "factor", 2, "count the designs within this factor of the best")
	f.Var(count[int]{&o.L}, "L", "power of the last stage (default automatic, up to 32)")
	f.Var(count[int]{&o.ESS}, "ess", "effective sample size of each stage (default 1000)")
	addMethodFlag(cmd, &o)
	return answerCommand(cmd, &o, func(ctx context.Context, model ds.Model, _ []string, o ds.Options) (result, error) {
		return ds.Optimize(ctx, model, factor, o)
	})
}
