// Package shortcut recognises the inputs with which a user of Python asks for help, or leaves.
package shortcut

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/scripting"
)

// Kind is what an input asks for.
type Kind int

// The kinds. None is ordinary Go.
const (
	None     Kind = iota
	Help          // help, help() and ?
	Describe      // help(NAME)
	Query         // NAME? and ?NAME, which Jupyter shows in its pager
	Exit          // exit and quit, with or without a status in brackets
)

// Shortcut is an input that is no Go.
type Shortcut struct {
	Kind   Kind
	Topic  string
	Status int
}

const topic = `([\pL_][\pL\pN_.\[\]]*)(?:\(\))?`

var (
	helpPattern  = regexp.MustCompile(`^[%:]?help(?:\s*\(\s*(?:["']?` + topic + `["']?)?\s*\)|[ \t]+` + topic + `)?$`)
	queryPattern = regexp.MustCompile(`^(?:\?\??\s*` + topic + `|` + topic + `\s*\?\??)$`)
	exitPattern  = regexp.MustCompile(`^[%:]?(?:exit|quit)(?:\s*\(\s*(\d{0,3})\s*\))?$`)
	firstWord    = regexp.MustCompile(`^[a-z]+`)
	comment      = regexp.MustCompile(`//.*`)
)

// Parse returns the shortcut that text has the form of, whatever is defined.
func Parse(text string) Shortcut {
	text = bare(text)
	if text == "?" || text == "??" {
		return Shortcut{Kind: Help}
	}
	if m := queryPattern.FindStringSubmatch(text); m != nil {
		return Shortcut{Kind: Query, Topic: cmp.Or(m[1], m[2])}
	}
	if m := exitPattern.FindStringSubmatch(text); m != nil {
		status, _ := strconv.Atoi(m[1]) // no digits, no status
		return Shortcut{Kind: Exit, Status: status}
	}
	m := helpPattern.FindStringSubmatch(text)
	switch {
	case m == nil:
		return Shortcut{}
	case m[1] == "" && m[2] == "":
		return Shortcut{Kind: Help}
	}
	return Shortcut{Kind: Describe, Topic: cmp.Or(m[1], m[2])}
}

// Find is Parse, but leaves help, exit and quit to Go if the user has defined that name.
func Find(in *scripting.Interpreter, text string) Shortcut {
	s, name := Parse(text), firstWord.FindString(bare(text))
	if s.Kind != None && s.Kind != Query && name != "" && defined(in, name) {
		return Shortcut{}
	}
	return s
}

// defined reports whether a name means anything to the interpreter.
func defined(in *scripting.Interpreter, name string) bool {
	_, candidates := in.Complete(name, len(name))
	return slices.Contains(candidates, name)
}

func bare(text string) string { return strings.TrimSpace(comment.ReplaceAllString(text, "")) }
