package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newRateCommand) }

func newRateCommand() *cobra.Command {
	cmd, o, ask := rateQuestion()
	var found ds.Answer
	cmd.PostRunE = func(*cobra.Command, []string) error {
		if found.(*ds.RateResult).Rate == 0 {
			return errors.New("the data support no rate constant; the warnings say why")
		}
		return nil
	}
	return answerCommand(cmd, o, func(ctx context.Context, m ds.Model, args []string, o ds.Options) (_ ds.Answer, err error) {
		found, err = ask(ctx, m, args, o)
		return found, err
	})
}

func rateQuestion() (*cobra.Command, *ds.Options, question) {
	var o ds.Options
	cmd := &cobra.Command{
		Use:   "rate MODEL [name=value ...]",
		Short: "Find the rate of one design",
		Long: "Find the rate constant k of one design, one over the mean first-passage time: by brute force\n" +
			"where that is cheap enough, and otherwise by splitting trajectories, or along a ladder\n" +
			"from a faster design or a softened energy. A model with Rivals gets each product's rate and yield.\n" +
			"A model with TObs also gets its reaction probability, and the plateau of dC/dt.\n\n" + designHelp,
	}
	addMethodFlag(cmd, &o)
	return cmd, &o, func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error) {
		design, err := parseDesign(args)
		if err != nil {
			return nil, err
		}
		return ds.Rate(ctx, model, design, o)
	}
}
