package rundir

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// AnswerFile is the manifest of an answer's directory.
const AnswerFile = "answer.json"

// answerFormat is the format in which answers were first stored.
const answerFormat = 2

// Answer says what the pieces in a directory are the answer to.
type Answer struct {
	Manifest
	// Command is the kind of answer, such as "rate", and Question the rest of what was asked.
	Command  string `json:"command"`
	Question string `json:"question"`
}

// ReadAnswer returns the manifest of an answer's directory, or nil if it has none.
func ReadAnswer(dir string) (*Answer, error) {
	name := filepath.Join(dir, AnswerFile)
	data, err := os.ReadFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	a, err := decodeJSON[Answer](data)
	if _, newer := errors.AsType[*newerError](err); newer {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w); restore it from a copy, or delete %s to start afresh", name, err, dir)
	}
	return a, nil
}

// Difference completes "the directory holds an answer ..." with the first way in which a differs from want.
func (a *Answer) Difference(want *Answer) string {
	if d := a.Manifest.Difference(&want.Manifest); d != "" {
		return d
	}
	if a.Command != want.Command || a.Question != want.Question {
		return fmt.Sprintf("to another question (%s %s, not %s %s)", a.Command, a.Question, want.Command, want.Question)
	}
	return ""
}

// Pieces is the finished parts of an answer. Each is a file that is written whole, and
// that any process would write alike, so they need no lock.
type Pieces struct {
	Dir    string
	Answer *Answer
}

func (p Pieces) file(name string) string { return filepath.Join(p.Dir, "piece-"+name+".bin") }

// Load returns a piece, or nil if it is absent or damaged.
func (p Pieces) Load(name string) []byte {
	data, err := os.ReadFile(p.file(name))
	end := len(data) - crc32.Size
	if err != nil || end < 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil
	}
	return data[:end]
}

// Save stores a piece. The manifest is written with the first, so a model that fails does not claim the directory.
func (p Pieces) Save(name string, data []byte) error {
	if manifest := filepath.Join(p.Dir, AnswerFile); !exists(manifest) {
		p.Answer.Format, p.Answer.Program = answerFormat, Program()
		if err := os.MkdirAll(p.Dir, 0o777); err != nil {
			return err
		}
		if err := atomicfile.Write(manifest, 0o666, func(w io.Writer) error { return WriteJSON(w, p.Answer) }); err != nil {
			return err
		}
	}
	return atomicfile.WriteBytes(p.file(name), 0o666, binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.ChecksumIEEE(data)))
}

// Orphaned reports whether the directory has pieces, and nothing to say what they are of.
func (p Pieces) Orphaned() bool {
	entries, _ := os.ReadDir(p.Dir) // a directory that cannot be read has no pieces to load
	isPiece := func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), "piece-") }
	return slices.ContainsFunc(entries, isPiece) && !exists(filepath.Join(p.Dir, AnswerFile))
}
