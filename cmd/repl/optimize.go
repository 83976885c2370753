package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newOptimizeCommand) }

const optimizeHelp = `Find the design with the highest rate constant k, and the share of designs that are nearly as fast.
` + weightHelp + `

With --maximize, find the highest value of a formula instead. It sees the rate constants as B and the
names of the model's Rivals, and the parameters. With --target, find the design nearest to the given one,
in units of each range, that has those rates. TObs plays no part in either.

` + designHelp

func newOptimizeCommand() *cobra.Command {
	var o ds.Options
	var factor float64
	var formula string
	var targets []string
	cmd := &cobra.Command{
		Use:     "optimize MODEL [name=value ...]",
		Aliases: []string{"optimise"},
		Short:   "Find the fastest design, the best by a formula, or one with given rates",
		Long:    optimizeHelp,
		Example: `  repl optimize cage
  repl optimize fork.go --maximize B/C
  repl optimize well --target B=1e-4 eps=9`,
	}
	f := cmd.Flags()
	f.Float64Var(&factor, "factor", 2, "count the designs within this factor of the best")
	f.Var(count[int]{&o.L}, "L", "power of the last stage (default automatic, up to 32)")
	f.Var(count[int]{&o.ESS}, "ess", "effective sample size of each stage (default 1000)")
	f.StringVar(&formula, "maximize", "", "`formula` of the rates and parameters, such as B/C or \"-log(B)\"")
	f.StringArrayVar(&targets, "target", nil, "`product=rate` to reach, such as B=1e-4; repeat for more")
	addMethodFlag(cmd, &o)
	return answerCommand(cmd, &o, func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error) {
		sampling := f.Changed("factor") || f.Changed("L") || f.Changed("ess")
		switch {
		case f.Changed("maximize") && targets != nil:
			return nil, errors.New("--maximize and --target ask for different things; give one")
		case sampling && (f.Changed("maximize") || targets != nil):
			return nil, errors.New("--factor, --L and --ess are for the fastest design alone; leave them out")
		case targets != nil:
			return fit(ctx, model, args, targets, o)
		case len(args) > 0:
			return nil, fmt.Errorf("%q would give the design to stay near, which only --target uses; leave it out", args[0])
		case f.Changed("maximize"):
			return ds.Maximize(ctx, model, formula, o)
		}
		return ds.Optimize(ctx, model, factor, o)
	})
}

func fit(ctx context.Context, model ds.Model, settings, targets []string, o ds.Options) (ds.Answer, error) {
	near, err := parseDesign(settings)
	if err != nil {
		return nil, err
	}
	rates := map[string]float64{}
	for _, target := range targets {
		name, text, _ := strings.Cut(target, "=")
		name = strings.TrimSpace(name)
		rate, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if err != nil {
			return nil, fmt.Errorf("--target %q does not give a rate; write product=rate, such as B=1e-4", target)
		}
		if other, twice := rates[name]; twice && other != rate {
			return nil, fmt.Errorf("the targets conflict: %s cannot be both %g and %g; keep one", name, other, rate)
		}
		rates[name] = rate
	}
	return ds.Fit(ctx, model, near, rates, o)
}
