package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store/probe"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// SampleCommand is the Command of a run, beside those of the answers.
const SampleCommand = "sample"

// Request is the work that a call wants kept: a run, or an answer.
type Request struct {
	Work   rundir.Answer
	Config sampler.Config
	// AnyChains is set if the user left the number of chains open. The default is another on another machine.
	AnyChains bool
	// Functions watches the Go functions in Config.
	Functions *probe.Functions
}

// Place is a directory that holds the work of a request, or nothing yet.
type Place struct {
	Dir string
	// Work is the request's, with the number of chains of any work that is there.
	Work rundir.Answer

	functions *probe.Functions
	// files were there before the Go functions were compared. Any later ones may be of other functions.
	files []string
	// peeked is the run that was there, if any.
	peeked *rundir.Saved
	// probesFile holds this call's evidence on its Go functions.
	probesFile string
}

// The prefixes of the files that a directory may have several of.
const piecePrefix, resultPrefix, probesPrefix = "piece-", "result-", "probes-"

// Locate returns the place of the work in a directory or, if that is empty, in a cache. It writes nothing.
func (r Request) Locate(dir, cache string) (p *Place, err error) {
	r.Work.Revision, r.Work.Sources = Revision, r.Functions.Sources
	r.Work.Fingerprints, err = fingerprintStart(r.Config)
	if err != nil {
		return nil, err
	}
	defer r.Functions.Begin()
	if dir == "" {
		return r.inCache(cache)
	}
	return r.inDir(dir)
}

// inDir leaves superseded work as it is, and goes on in a folder within.
func (r Request) inDir(dir string) (*Place, error) {
	have, err := readWork(dir)
	if err != nil {
		return nil, err
	}
	if have == nil || superseded(have) == "" || !r.repeats(have) {
		return r.inspect(dir)
	}
	p, err := r.inDir(filepath.Join(dir, correctedDir))
	if err == nil {
		display.Note(fmt.Sprintf("The work in %s %s. It stays as it is, and this call uses %s.", dir, superseded(have), p.Dir))
	}
	return p, err
}

// like returns the request's work, with the chains of some stored work if any will do.
func (r Request) like(have *rundir.Answer) *rundir.Answer {
	want := r.Work
	if r.AnyChains {
		want.Options.Chains = have.Options.Chains
	}
	if want.Command == SampleCommand { // its question only describes its options
		want.Question = have.Question
	}
	return &want
}

// repeats reports whether the request is the call that made some work of an earlier revision.
func (r Request) repeats(have *rundir.Answer) bool {
	want := r.like(have)
	if isMolecular(have) && len(have.Model.Particles) == len(want.Model.Particles) && superseded(have) != "" {
		want.Model = have.Model // the same files may now be read as another model
	}
	return have.Difference(want) == ""
}

// otherWorkError reports a directory that holds other work.
type otherWorkError struct{ dir, what string }

func (e *otherWorkError) Error() string {
	return fmt.Sprintf("%s holds %s. Nothing was changed. Use another directory, or delete %[1]s to start afresh. "+
		"Options.Cache, in place of Dir, picks a directory for each model", e.dir, e.what)
}

// inspect returns the place in dir, or an otherWorkError.
func (r Request) inspect(dir string) (p *Place, err error) {
	p = &Place{
		Dir: dir, Work: r.Work, functions: r.Functions, probesFile: filepath.Join(dir, probesPrefix+rand.Text()+".json"),
	}
	p.files, err = list(dir)
	if err != nil {
		return nil, err
	}
	if !isAnswer(&r.Work) {
		p.peeked, err = peek(dir)
		if err != nil {
			return nil, err
		}
	}
	have, err := readWork(dir)
	if err != nil {
		return nil, err
	}
	if other := r.conflict(p, have); other != "" {
		return nil, &otherWorkError{dir, other}
	}
	if have != nil {
		p.Work.Options.Chains = have.Options.Chains
	}
	return p, nil
}

// conflict says what other work a place holds, given its manifest, which may be nil.
func (r Request) conflict(p *Place, have *rundir.Answer) string {
	switch {
	case have == nil && p.hasPieces():
		return "pieces of work, but has lost its " + rundir.AnswerFile
	case isAnswer(&r.Work) && slices.Contains(p.files, rundir.ManifestFile):
		return "a run of Sample"
	case have == nil:
		return ""
	case isAnswer(have) && !isAnswer(&r.Work):
		return "the work of a rate or another answer"
	}
	difference := have.Difference(r.like(have))
	if difference == "" && p.peeked != nil {
		c := p.peeked.Checkpoint
		difference = c.Fingerprints.Difference(fingerprint(r.Config, savedPaths(c)))
	}
	if difference == "" && have.Revision > 0 {
		difference = p.changedFunction()
	}
	switch {
	case difference == "":
		return ""
	case isAnswer(have):
		return "an answer " + difference
	}
	return "a run " + difference
}

// changedFunction compares the compiled Go functions with the evidence of every call that has worked here.
func (p *Place) changedFunction() string {
	const doubt = "whose Go functions cannot be compared, since its " + probesPrefix + "*.json is missing or damaged"
	if !p.functions.Any() {
		return ""
	}
	files := p.named(probesPrefix)
	hasWork := p.peeked != nil || p.hasPieces()
	if files == nil && hasWork {
		return doubt
	}
	for _, file := range files {
		evidence, err := rundir.ReadSealed[rundir.Probes](filepath.Join(p.Dir, file))
		if err != nil {
			return doubt
		}
		if name := p.functions.Changed(evidence); name != "" {
			return rundir.OtherFunction(name, "its values differ where the trajectories went")
		}
	}
	return ""
}

// saveEvidence must come before any work is stored.
func (p *Place) saveEvidence() error {
	if !p.functions.Any() {
		return nil
	}
	return rundir.WriteSealed(p.probesFile, p.functions.Evidence())
}

// hasPieces reports whether the place holds any of an answer's work, finished or not.
func (p *Place) hasPieces() bool { return p.named(piecePrefix) != nil || p.named(resultPrefix) != nil }

// named returns those of the place's files that have a prefix.
func (p *Place) named(prefix string) (files []string) {
	for _, file := range p.files {
		if strings.HasPrefix(file, prefix) {
			files = append(files, file)
		}
	}
	return files
}

// list returns the names in a directory. One that does not exist has none.
func list(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return lists.Map(entries, fs.DirEntry.Name), err
}

// readWork returns the manifest of the answer or run in a directory, or nil if it has none.
func readWork(dir string) (*rundir.Answer, error) {
	answer, err := rundir.ReadAnswer(dir)
	if answer != nil || err != nil {
		return answer, err
	}
	run, err := rundir.ReadManifest(dir)
	if run == nil {
		return nil, err
	}
	return &rundir.Answer{Manifest: *run, Command: SampleCommand, Question: fmt.Sprint("with L = ", run.Options.L)}, nil
}
