package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	ds "github.com/designsamp/designsamp/designsamp"
)

func init() { register(newShowCommand) }

func newShowCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "show DIR",
		Short: "Print a stored run or answer",
		Long: `Print a run or an answer as it was stored, by any release. It needs no model, and changes nothing.

DIR holds run.json or answer.json. For a cache, or the --out of a rate or another answer,
it prints the one thing that is there, or else lists the directories to choose from.`,
		Example: "  repl show runs/cage\n  repl show runs/rates --json",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return show(cmd, args[0], asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func show(cmd *cobra.Command, dir string, asJSON bool) error {
	switch {
	case holdsAnswer(dir):
		answer, err := ds.OpenAnswer(dir)
		if err != nil {
			return err
		}
		return printAnswer(cmd, answer, asJSON)
	case holdsRun(dir):
		run, err := ds.Open(dir)
		if err != nil {
			return err
		}
		return printRun(cmd, run, asJSON)
	}
	if holds(dir, workDir) {
		dir = filepath.Join(dir, workDir)
	}
	return showCache(cmd, dir, asJSON)
}

func showCache(cmd *cobra.Command, cache string, asJSON bool) error {
	entries, err := os.ReadDir(cache)
	if err != nil {
		return err
	}
	entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool {
		dir := filepath.Join(cache, e.Name())
		return !holdsAnswer(dir) && !holdsRun(dir)
	})
	switch len(entries) {
	case 0:
		return fmt.Errorf("%s holds no run or answer", cache)
	case 1:
		return show(cmd, filepath.Join(cache, entries[0].Name()), asJSON)
	}
	list, err := ds.ListCache(cache)
	if err != nil {
		return err
	}
	if asJSON {
		return errors.New("--json prints one result; name one of these directories\n" + list.String())
	}
	fmt.Fprintln(cmd.OutOrStdout(), list)
	return nil
}

func holdsAnswer(dir string) bool { return holds(dir, "answer.json") }
func holdsRun(dir string) bool    { return holds(dir, "run.json") }

func holds(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name))
	return err == nil
}
