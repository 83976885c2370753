package main

import (
	"context"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newMechanismCommand) }

func newMechanismCommand() *cobra.Command {
	var coordinates []string
	cmd := &cobra.Command{
		Use:   "mechanism MODEL [name=value ...]",
		Short: "Show how the reaction happens at one design",
		Long: "Find the transition times, the density of paths over two coordinates, and the committor along one " +
			"path.\n\n" + designHelp,
	}
	cmd.Flags().StringArrayVar(&coordinates, "coordinate", nil,
		`formula for an axis of the density, such as "dist(0,1)"; give it once or twice`)
	return answerCommand(cmd, &ds.Options{},
		func(ctx context.Context, model ds.Model, args []string, o ds.Options) (result, error) {
			design, err := parseDesign(args)
			if err != nil {
				return nil, err
			}
			return ds.Mechanism(ctx, model, design, coordinates, o)
		})
}
