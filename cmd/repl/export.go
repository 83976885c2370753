package main

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/outdir"
)

// answerFiles returns the exports of an answer: JSON, CSV and PNG under the command's name, and any routes.
func answerFiles(command string, model ds.Model, r ds.Answer) (outdir.Files, error) {
	data, err := json.MarshalIndent(r, "", "  ")
	files := outdir.Files{command + ".json": append(data, '\n')}
	err = errors.Join(err, files.Add(command+".csv", r.Table().WriteCSV), files.AddSaved(command+".png", r.Plot().Save))
	var routes []ds.Route
	switch r := r.(type) {
	case *ds.MechanismResult:
		routes = r.Routes
		err = errors.Join(err, files.Add("routes.csv", r.RouteTable().WriteCSV))
	case *ds.RoutesResult:
		routes = r.Routes
	}
	for i, route := range routes {
		if len(route.Path.Frames) > 0 {
			save := func(file string) error { return ds.WritePath(file, model, route.Path) }
			err = errors.Join(err, files.AddSaved(fmt.Sprintf("route-%d.xyz", i+1), save))
		}
	}
	return files, err
}

// exportAnswer writes an answer into dir. It completes the standing, of which the caller knows what was asked.
func exportAnswer(cmd *cobra.Command, dir, command string, model ds.Model, r ds.Answer, s outdir.Standing) error {
	files, err := answerFiles(command, model, r)
	if err != nil {
		return err
	}
	s.End, _ = outdir.EndOf(files[command+".json"])
	if s.End != outdir.Finished && cmd.Context().Err() != nil {
		s.End = outdir.Interrupted
	}
	s.Error = typicalError(r.Table())
	switch r := r.(type) {
	case *ds.LandscapeResult:
		s.Points = len(r.Nodes)
	case *ds.RoutesResult:
		s.Points = len(r.Table().Rows)
	}
	return outdir.Answer(dir, command).Publish(files, s, cmd.ErrOrStderr())
}

// typicalError is the mean relative error in a table where errors follow their values. A missing value counts as 1.
func typicalError(t ds.Table) float64 {
	var sum, count float64
	for j, name := range t.Columns {
		if j == 0 || !strings.HasSuffix(name, "error") {
			continue
		}
		for _, row := range t.Rows {
			value, _ := row[j-1].(float64)
			err, _ := row[j].(float64)
			relative := 1.0
			if err < math.Abs(value) {
				relative = err / math.Abs(value)
			}
			sum += relative
			count++
		}
	}
	return sum / max(count, 1)
}

// effortFlags change how well a question is answered, or where, and not what is asked.
var effortFlags = []string{
	"precision", "merged-precision", "points", "ess", "L", "time",
	"seed", "shard", "threads", "chains", "backend", "json", "out",
}

// questionOf is a digest of what a command asks of a model, less the effort. The first argument is MODEL.
// Another version of the program counts as another question, since its rough answer may correct a fine one.
func questionOf(cmd *cobra.Command, model ds.Model, args []string) string {
	digest := sha256.New()
	source, _ := os.ReadFile(args[0]) // a ready model has none
	fmt.Fprintln(digest, version(), string(source), model, model.Particles, args[1:])
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(effortFlags, f.Name) {
			fmt.Fprintln(digest, f.Name, f.Value)
		}
	})
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

// exportMarginals brings the plot in a run's directory up to date, if it has one.
func exportMarginals(cmd *cobra.Command, run *ds.Run) error {
	if run.Options.Dir == "" {
		return nil
	}
	log := cmd.ErrOrStderr()
	files := outdir.Files{}
	err := files.AddSaved("marginals.png", run.PlotMarginals().Save)
	if err != nil { // such as for a run with no draws yet
		fmt.Fprintln(log, "repl: no plot:", err)
		return nil
	}
	// The draws only grow, so the newest plot is the best, unless an interrupt cut its checks short.
	standing := outdir.Standing{End: outdir.Finished}
	if cmd.Context().Err() != nil && slices.ContainsFunc(run.Warnings, func(w ds.Warning) bool { return w.Kind == "stopped" }) {
		standing.End = outdir.CutShort
	}
	err = outdir.Marginals(run.Options.Dir).Publish(files, standing, log)
	if errors.Is(err, fs.ErrPermission) { // the run is saved and shown, so a directory that is only readable is no failure
		fmt.Fprintln(log, "repl: no plot:", err)
		return nil
	}
	return err
}
