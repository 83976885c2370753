package outdir

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

// pathsFolder holds the paths of a run.
const pathsFolder = "paths"

// Answer is the exports of a command such as rate.
func Answer(dir, command string) Set {
	names := regexp.QuoteMeta(command) + `\.(json|csv|png)`
	if command == "mechanism" {
		names += `|routes\.csv|route-\d+\.xyz`
	}
	return newSet(dir, command, names, func() (Standing, bool) {
		standing, isResult := storedStanding(filepath.Join(dir, command+".json"))
		return standing, isResult && exists(filepath.Join(dir, command+".png"))
	})
}

// Run is the summary and the paths in a run directory.
func Run(dir string) Set {
	return newSet(dir, "run", `summary\.json|`+pathsFolder+`/path-\d+\.(xyz|pdb)`, func() (Standing, bool) {
		return storedStanding(filepath.Join(dir, "summary.json"))
	})
}

// Marginals is the plot that the commands add to a run directory.
func Marginals(dir string) Set {
	return newSet(dir, "marginals", `marginals\.png`, func() (Standing, bool) {
		return storedStanding(filepath.Join(dir, "summary.json"))
	})
}

// Figure is the files of one of the paper's figures.
func Figure(dir string, number int) Set {
	stem := fmt.Sprint("fig", number)
	return newSet(dir, stem, stem+`(\.png|\.svg|\.csv|-summary\.csv|-work\.csv)`, func() (Standing, bool) {
		work, _ := os.ReadFile(filepath.Join(dir, stem+"-work.csv")) // without it, the files are not a figure's
		return Standing{End: Finished}, bytes.HasPrefix(work, []byte("calculation,count,of,seconds"))
	})
}

func newSet(dir, key, names string, unlisted func() (Standing, bool)) Set {
	return Set{dir: dir, key: key, names: regexp.MustCompile("^(" + names + ")$"), unlisted: unlisted}
}

// storedStanding reports whether a file is the JSON of a result, and whether that was finished.
func storedStanding(file string) (standing Standing, isResult bool) {
	data, _ := os.ReadFile(file) // what cannot be read is no result
	standing.End, isResult = EndOf(data)
	return standing, isResult
}

// EndOf tells from the warnings in the JSON of a result whether that is Finished or CutShort.
func EndOf(data []byte) (end End, isResult bool) {
	var result struct{ Warnings *[]struct{ Kind string } }
	if json.Unmarshal(data, &result) != nil || result.Warnings == nil {
		return "", false
	}
	for _, w := range *result.Warnings {
		if w.Kind == "stopped" || w.Kind == "imprecise" || w.Kind == "partial" {
			return CutShort, true
		}
	}
	return Finished, true
}

func exists(file string) bool {
	_, err := os.Lstat(file)
	return err == nil
}
