package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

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
		Long: "Find the transition times, the density of paths over two coordinates, the routes with their shares of\n" +
			"the flux, and the committor along one path. With --over, find the shares over a parameter's range instead.\n" +
			"--out also gets a typical path of each route, as route-1.xyz and so on, and at one design routes.csv.\n\n" +
			designHelp,
	}
	f := cmd.Flags()
	f.StringArrayVar(&coordinates, "coordinate", nil,
		`formula that tells routes apart, such as "dist(0,1)"; may repeat, and the first two are the density's axes`)
	f.StringVar(&over, "over", "", "parameter to follow the routes' shares over")
	f.Var(count[int]{&o.Points}, "points", "values of a continuous parameter, with --over (default 11)")
	return answerCommand(cmd, &o, func(ctx context.Context, model ds.Model, args []string, o ds.Options) (result, error) {
		design, err := parseDesign(args)
		switch {
		case err != nil:
			return nil, err
		case f.Changed("over"):
			return ds.Routes(ctx, model, design, over, coordinates, o)
		case f.Changed("points"):
			return nil, errors.New("--points counts the values of the parameter that --over names; give both or neither")
		}
		return ds.Mechanism(ctx, model, design, coordinates, o)
	})
}

// saveRoutes writes the files that only a result with routes has.
func saveRoutes(dir string, model ds.Model, r result) (err error) {
	var routes []ds.Route
	switch r := r.(type) {
	case *ds.MechanismResult:
		routes = r.Routes
		err = r.RouteTable().Save(filepath.Join(dir, "routes.csv"))
	case *ds.RoutesResult:
		routes = r.Routes
	}
	for i, route := range routes {
		if len(route.Path.Frames) > 0 {
			file := filepath.Join(dir, fmt.Sprintf("route-%d.xyz", i+1))
			err = errors.Join(err, ds.WritePath(file, model, route.Path))
		}
	}
	return err
}
