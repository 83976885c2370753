package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/outdir"
	"github.com/designsamp/designsamp/internal/slurm"
)

func init() { register(newMergeCommand) }

func newMergeCommand() *cobra.Command {
	var o ds.MergeOptions
	var out string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "merge DIR...",
		Short: "Join shards into one run, rate or landscape",
		Long: `Join shards into one run, with diagnostics across all their chains.

Each DIR is a run's directory, or one that repl submit has filled with shards.
The runs must differ in --shard or --seed. Shards of a rate or a landscape are joined likewise.`,
		Example: "  repl merge runs/cage\n  repl merge laptop server --out both",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var shards []string
			for _, dir := range args {
				inside, submitted, err := slurm.Shards(dir)
				switch {
				case err != nil:
					return err
				case inside == nil && submitted == 0:
					inside = []string{dir}
				case len(args) == 1 && inside == nil:
					return fmt.Errorf("none of the %d shards in %s has begun; look at squeue, and at the logs there", submitted, dir)
				case len(args) == 1:
					if o.Shards = submitted; out == "" {
						out = dir
					}
				default: // several arrays share no numbering, so name each one's absent directories
					for task := range submitted {
						if shard := slurm.ShardDir(dir, task); !slices.Contains(inside, shard) {
							inside = append(inside, shard)
						}
					}
				}
				shards = append(shards, inside...)
			}
			if out == "" {
				return errors.New("say where to put the merged run, with --out DIR")
			}
			if slices.ContainsFunc(shards, holdsAnswer) {
				return mergeAnswers(cmd, out, shards, o, asJSON)
			}
			if err := outdir.Marginals(out).Check(); err != nil {
				return err
			}
			run, err := ds.Merge(out, shards, o)
			if err != nil {
				return err
			}
			return errors.Join(printRun(cmd, run, asJSON), exportMarginals(cmd, run))
		},
	}
	f := cmd.Flags()
	f.StringVar(&out, "out", "", "`directory` for the merged run (default DIR, if repl submit made it)")
	f.BoolVar(&o.Partial, "partial", false, "join what there is, though shards are missing or unfinished")
	f.BoolVar(&asJSON, "json", false, "print the summary as JSON")
	return cmd
}

// mergeAnswers prints the joined answer, and writes it as its own command would.
func mergeAnswers(cmd *cobra.Command, out string, shards []string, o ds.MergeOptions, asJSON bool) error {
	if slices.ContainsFunc(shards, func(shard string) bool { return filepath.Clean(shard) == filepath.Clean(out) }) {
		return fmt.Errorf("%s is one of the shards; merge into another directory", out)
	}
	r, err := ds.MergeAnswers(shards, o)
	if err != nil {
		return err
	}
	name := "rate"
	if _, isLandscape := r.(*ds.LandscapeResult); isLandscape {
		name = "landscape"
	}
	if err := printAnswer(cmd, r, asJSON); err != nil {
		return err
	}
	// The standing has no question, so a partial merge never replaces a whole one.
	return exportAnswer(cmd, out, name, ds.Model{}, r, outdir.Standing{})
}
