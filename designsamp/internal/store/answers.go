package store

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// Answers keeps the pieces and the results of one question in a place. Each is a file
// that is written whole, and that any process would write alike, so they need no lock.
type Answers struct {
	*Place
	// Failure is the first error in saving anything.
	Failure error

	mu      sync.Mutex
	claimed bool
}

// pieceFile has the layout of a piece's type in its name, since gob would read a renamed field as zero.
func pieceFile(name string, pointer any) string {
	digest := sha256.New()
	describe(digest, reflect.TypeOf(pointer))
	return fmt.Sprintf("%s%s-%x.bin", piecePrefix, name, digest.Sum(nil)[:4])
}

// Load implements study.Keeper.
func (a *Answers) Load(name string, pointer any) bool {
	file := pieceFile(name, pointer)
	if _, listed := slices.BinarySearch(a.files, file); !listed {
		return false
	}
	data, err := rundir.ReadPiece(filepath.Join(a.Dir, file))
	return err == nil && gob.NewDecoder(bytes.NewReader(data)).Decode(pointer) == nil
}

// Save implements study.Keeper.
func (a *Answers) Save(name string, pointer any) {
	a.write(func() error {
		var data bytes.Buffer
		if err := gob.NewEncoder(&data).Encode(pointer); err != nil {
			return err
		}
		return rundir.WritePiece(filepath.Join(a.Dir, pieceFile(name, pointer)), data.Bytes())
	})
}

// write stores something, and reports whether it could. The manifest goes
// with the first piece, so that a model that fails does not claim the directory.
func (a *Answers) write(do func() error) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	var err error
	if !a.claimed {
		err = a.Work.Claim(a.Dir)
		a.claimed = err == nil
	}
	if err == nil {
		err = a.saveEvidence()
	}
	if err == nil {
		err = do()
	}
	a.Failure = cmp.Or(a.Failure, err)
	return err == nil
}

// SaveResult stores a whole answer, beside those of other precisions. The failures of its pieces then no longer matter.
func SaveResult[T any](a *Answers, precision float64, result T) {
	file := filepath.Join(a.Dir, fmt.Sprintf("%s%g.json", resultPrefix, precision))
	if a.write(func() error { return rundir.WriteSealed(file, result) }) {
		a.Failure = nil
	}
}

// LoadResult returns the finest sound result of a place that is at least so precise, or nil if there is none.
// The error is that of a damaged result, if nothing else was found.
func LoadResult[T any](p *Place, precision float64) (result *T, err error) {
	precisionOf := func(file string) float64 {
		value, err := strconv.ParseFloat(strings.TrimSuffix(strings.TrimPrefix(file, resultPrefix), ".json"), 64)
		if err != nil {
			return math.NaN()
		}
		return value
	}
	files := slices.DeleteFunc(p.named(resultPrefix), func(file string) bool { return !(precisionOf(file) <= precision) })
	slices.SortFunc(files, func(a, b string) int { return cmp.Compare(precisionOf(a), precisionOf(b)) })
	for _, file := range files {
		found, damage := rundir.ReadSealed[T](filepath.Join(p.Dir, file))
		if damage == nil {
			return &found, nil
		}
		err = cmp.Or(err, damage)
	}
	return nil, err
}

// OpenAnswer returns the answer's place in a directory, to read without its model, or nil if there is none.
func OpenAnswer(dir string) (*Place, error) {
	work, err := rundir.ReadAnswer(dir)
	if work == nil {
		return nil, err
	}
	files, err := list(dir)
	return &Place{Dir: dir, Work: *work, files: files}, err
}

// FinishedShards returns the shards of one answer that have a result. Of the shards 0
// to expected−1, none may be missing or unfinished, unless partial is set: that gives a warning.
func FinishedShards(dirs []string, expected int, partial bool) (places []*Place, w judge.Warnings, err error) {
	var shards []rundir.Shard
	var unfinished []string
	for _, dir := range dirs {
		dir, err := currentShard(dir)
		if err != nil {
			return nil, nil, err
		}
		p, err := OpenAnswer(dir)
		if err != nil {
			return nil, nil, err
		}
		if p == nil || p.named(resultPrefix) == nil {
			unfinished = append(unfinished, dir)
			continue
		}
		shard := rundir.Shard{Seed: p.Work.Options.Seed, Shard: p.Work.Options.Shard}
		if i := slices.Index(shards, shard); i >= 0 {
			return nil, nil, sharedStream(places[i].Dir, dir, shard)
		}
		p.Work.Manifest = *mergedManifest(&p.Work.Manifest)
		shards, places = append(shards, shard), append(places, p)
		if d := p.Work.Difference(&places[0].Work); d != "" {
			return nil, nil, fmt.Errorf("%s does not match %s: it holds an answer %s", dir, places[0].Dir, d)
		}
	}
	if shards == nil {
		return nil, nil, fmt.Errorf("there is no finished answer to merge in %s", excerptList(unfinished))
	}
	doubts := describeDoubts(missingShards(shards, expected), nil, unfinished)
	if doubts != "" && !partial {
		return nil, nil, errPartial(doubts)
	}
	return places, judge.PartialMerge(doubts), nil
}
