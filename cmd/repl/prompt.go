package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/designsamp/designsamp/scripting/prompt"
)

func runPrompt(cmd *cobra.Command, _ []string) error {
	ctx, stop := outliveInterrupts(cmd.Context())
	defer stop()
	return prompt.Run(ctx, cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
}

// outliveInterrupts returns a context that ends on SIGTERM or SIGHUP alone, for commands
// in which SIGINT stops only the current piece of work.
func outliveInterrupts(parent context.Context) (context.Context, context.CancelFunc) {
	return terminable(context.WithoutCancel(parent))
}
