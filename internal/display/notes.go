package display

import "strings"

// Notes is a writer that makes a [Note] of each write.
type Notes struct{}

func (Notes) Write(text []byte) (int, error) {
	Note(strings.TrimSpace(string(text)))
	return len(text), nil
}
