package main

import (
	"context"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newSensitivityCommand) }

func newSensitivityCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sensitivity MODEL [name=value ...]",
		Short: "Rank the parameters by their effect at one design",
		Long: "Find the derivative of ln k with respect to every parameter, where k is the rate constant.\n" +
			weightHelp + "\n\n" + designHelp,
	}
	var o ds.Options
	addOfFlag(cmd, &o)
	return answerCommand(cmd, &o,
		func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error) {
			design, err := parseDesign(args)
			if err != nil {
				return nil, err
			}
			return ds.Sensitivity(ctx, model, design, o)
		})
}
