package store

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// OpenAnswer returns the pieces of an answer in a directory, which must hold no other work. It completes the manifest.
func OpenAnswer(dir string, a *rundir.Answer, c sampler.Config) (pieces rundir.Pieces, err error) {
	pieces = rundir.Pieces{Dir: dir, Answer: a}
	a.Fingerprints, err = fingerprintStart(c)
	if err != nil {
		return pieces, err
	}
	if _, err := os.Stat(filepath.Join(dir, rundir.ManifestFile)); err == nil {
		return pieces, fmt.Errorf("%s holds a run of Sample. "+remedy, dir)
	}
	if pieces.Orphaned() {
		return pieces, fmt.Errorf("%s holds pieces of work, but has lost its %[2]s. "+remedy, dir, rundir.AnswerFile)
	}
	have, err := rundir.ReadAnswer(dir)
	if have == nil {
		return pieces, err
	}
	if difference := have.Difference(a); difference != "" {
		return pieces, fmt.Errorf("%s holds an answer %s. "+remedy, dir, difference)
	}
	return pieces, nil
}

// AnswerShards is the finished shards of one answer.
type AnswerShards struct {
	Answer *rundir.Answer
	// Pieces holds that of each which has the whole answer.
	Pieces   [][]byte
	Warnings judge.Warnings
}

// ReadAnswers reads the named piece of each shard. Of the shards 0 to
// expected−1, none may be missing or unfinished, unless partial is set.
func ReadAnswers(dirs []string, piece string, expected int, partial bool) (found AnswerShards, err error) {
	var shards []rundir.Shard
	var owners, unfinished []string
	for _, dir := range dirs {
		a, err := rundir.ReadAnswer(dir)
		if err != nil {
			return found, err
		}
		data := rundir.Pieces{Dir: dir}.Load(piece)
		if a == nil || data == nil {
			unfinished = append(unfinished, dir)
			continue
		}
		shard := rundir.Shard{Seed: a.Options.Seed, Shard: a.Options.Shard}
		if i := slices.Index(shards, shard); i >= 0 {
			return found, sharedStream(owners[i], dir, shard)
		}
		a.Manifest = *mergedManifest(&a.Manifest)
		found.Answer = cmp.Or(found.Answer, a)
		if d := a.Difference(found.Answer); d != "" {
			return found, fmt.Errorf("%s does not match %s: it holds an answer %s", dir, owners[0], d)
		}
		shards, owners, found.Pieces = append(shards, shard), append(owners, dir), append(found.Pieces, data)
	}
	if shards == nil {
		return found, fmt.Errorf("there is no finished answer to merge in %s", excerptList(unfinished))
	}
	doubts := describeDoubts(missingShards(shards, expected), nil, unfinished)
	if doubts != "" && !partial {
		return found, errPartial(doubts)
	}
	found.Warnings = judge.PartialMerge(doubts)
	return found, nil
}
