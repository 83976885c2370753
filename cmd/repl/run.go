package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/scripting"
)

func init() { register(newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE.go [ARGUMENT...]",
		Short: "Run a Go script",
		Long: `Run a Go program of one file, or a script of statements such as :save writes.
No Go toolchain is needed. The script finds its arguments in os.Args.`,
		Example: "  repl run examples/double_well.go",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("run needs a file, as in: repl run script.go")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			defer display.Install(display.Terminal{Out: cmd.OutOrStdout()})()
			defer func(saved []string) { os.Args = saved }(os.Args)
			os.Args = args
			in, err := scripting.New(scripting.Options{
				Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(),
			})
			if err != nil {
				return err
			}
			return in.RunFile(cmd.Context(), args[0])
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}
