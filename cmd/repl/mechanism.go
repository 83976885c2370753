package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newMechanismCommand) }

func newMechanismCommand() *cobra.Command {
	var o ds.Options
	var coordinates []string
	var over string
	cmd := &cobra.Command{
		Use:   "mechanism MODEL [name=value ...]",
		Short: "Show how the reaction happens, and by which routes",
		Long: "Find the transition times, the density of paths over two coordinates, the routes with their\n" +
			"shares of the flux, and the committor along one path. With --over, find the shares over the\n" +
			"range of a parameter instead. --out also gets a typical path of each route, as route-1.xyz\n" +
			"and so on, and at one design routes.csv.\n\n" +
			designHelp,
	}
	f := cmd.Flags()
	f.StringArrayVar(&coordinates, "coordinate", nil,
		`formula that tells routes apart, such as "dist(0,1)"; repeat for more; the first two are the axes`)
	f.StringVar(&over, "over", "", "parameter to follow the routes' shares over")
	f.Var(count[int]{&o.Points}, "points", "values of a continuous parameter, with --over (default 11)")
	ask := func(ctx context.Context, model ds.Model, args []string, o ds.Options) (ds.Answer, error) {
		design, err := parseDesign(args)
		switch {
		case err != nil:
			return nil, err
		case f.Changed("over"):
			return ds.Routes(ctx, model, design, over, coordinates, o)
		case f.Changed("points"):
			return nil, errors.New("--points counts the values of the parameter in --over; give both or neither")
		}
		return ds.Mechanism(ctx, model, design, coordinates, o)
	}
	return answerCommand(cmd, &o, ask)
}
