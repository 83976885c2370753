package rundir

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// AnswerFile is the manifest of an answer's directory.
const AnswerFile = "answer.json"

// Answer says what the files in a directory are the answer to.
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

// Claim makes dir the directory of this answer. It fails if another call has made it that of another.
func (a Answer) Claim(dir string) error {
	a.Format, a.Program = Format, Program()
	var text bytes.Buffer
	if err := errors.Join(WriteJSON(&text, a), os.MkdirAll(dir, 0o777)); err != nil {
		return err
	}
	err := atomicfile.Create(filepath.Join(dir, AnswerFile), 0o666, text.Bytes())
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	have, err := ReadAnswer(dir)
	if have == nil {
		return err
	}
	if d := have.Difference(&a); d != "" {
		return fmt.Errorf("%s now holds an answer %s", dir, d)
	}
	return nil
}
