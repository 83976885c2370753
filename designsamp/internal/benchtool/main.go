// Command benchtool is our side of the comparisons in benchmarks/. It takes the
// name of a question, reads its arguments as JSON from standard input, and
// writes the answer as JSON.
package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
)

var questions = map[string]func() error{
	"backends": serve(backends), "describe": serve(describe), "forces": serve(forces), "energies": serve(energies),
	"simulate": serve(simulate), "sample": serve(sample), "paths": serve(paths),
	"summarize": serve(summarize), "mbar": serve(solveMBAR),
	"count": serve(countReactions), "landscape": serve(landscape), "rate": serve(rate), "mechanism": serve(mechanism),
}

func serve[In, Out any](answer func(In) (Out, error)) func() error {
	return func() error {
		var in In
		decoder := json.NewDecoder(os.Stdin)
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&in); err != nil {
			return err
		}
		out, err := answer(in)
		if err != nil {
			return err
		}
		return json.NewEncoder(os.Stdout).Encode(out)
	}
}

func main() {
	if len(os.Args) != 2 || questions[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "usage: benchtool QUESTION <arguments.json, with a QUESTION from",
			slices.Sorted(maps.Keys(questions)))
		os.Exit(2)
	}
	if err := questions[os.Args[1]](); err != nil {
		fmt.Fprintln(os.Stderr, "benchtool:", err)
		os.Exit(1)
	}
}
