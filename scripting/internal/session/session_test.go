package session

import (
	"slices"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/scripting/internal/source"
)

func check(t *testing.T, s *State, text string) *Change {
	t.Helper()
	input, err := source.Parse("input", 1, text)
	if err != nil {
		t.Fatal(err)
	}
	change, err := s.Check(input)
	if err != nil {
		t.Fatal(err)
	}
	return change
}

func TestOnlyFinishedStepsAreKept(t *testing.T) {
	before := New()
	after, _ := check(t, before, "a := 1\nfunc f() {}\nb := 2").Commit(1)
	if names := after.Names(); !slices.Equal(names, []string{"a", "f"}) || len(before.Names()) > 0 {
		t.Errorf("the names were %q, and are %q", before.Names(), names)
	}
}

func TestARedefinitionNamesWhatItLeavesBehind(t *testing.T) {
	first := check(t, New(), "const h = 1\nfunc f() int { return h }\nvalue := f()\nfunction := f")
	s, _ := first.Commit(first.Steps())
	for text, want := range map[string]string{
		"const h = 1":   "",
		"const h = 2":   "value was made from the old h; define value again to use the new",
		"const h = 0.5": "f no longer compiles",
	} {
		_, notes := check(t, s, text).Commit(0)
		if got := strings.Join(notes, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}
