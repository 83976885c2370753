package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newRateCommand) }

func newRateCommand() *cobra.Command {
	var o ds.Options
	cmd := &cobra.Command{
		Use:   "rate MODEL [name=value ...]",
		Short: "Find the rate of one design",
		Long: "Find the rate constant k of one design, one over the mean first-passage time: by brute force\n" +
			"where that is cheap enough, and otherwise by splitting trajectories, or along a ladder\n" +
			"from a faster design or a softened energy.\n" +
			"A model with TObs also gets its reaction probability, and the plateau of dC/dt.\n\n" + designHelp,
	}
	addMethodFlag(cmd, &o)
	var found *ds.RateResult
	cmd.PostRunE = func(*cobra.Command, []string) error {
		if found.Rate == 0 {
			return errors.New("the data support no rate constant; the warnings say why")
		}
		return nil
	}
	return answerCommand(cmd, &o, func(ctx context.Context, model ds.Model, args []string, o ds.Options) (result, error) {
		design, err := parseDesign(args)
		if err != nil {
			return nil, err
		}
		found, err = ds.Rate(ctx, model, design, o)
		return found, err
	})
}
