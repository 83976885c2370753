package prompt

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/memory"
)

const (
	// lineBreak stands for a newline, so that an entry is recalled whole.
	lineBreak  = "↵"
	maxHistory = 2000
)

// history holds earlier entries, oldest first, and keeps them in a file of one
// entry a line. It is a convenience, so trouble with the file is ignored.
type history struct {
	path    string
	entries []string

	query string // of the search under way
	match int
}

func historyPath() string {
	if path, ok := os.LookupEnv("DESIGNSAMP_HISTORY"); ok {
		return path
	}
	dir, err := os.UserConfigDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "designsamp", "history")
}

func loadHistory(path string) *history {
	h := &history{path: path, match: -1}
	data, _ := memory.ReadFile(path)
	h.entries = strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(h.entries) > 2*maxHistory {
		h.entries = h.entries[len(h.entries)-maxHistory:]
		_ = atomicfile.WriteBytes(path, 0o600, []byte(strings.Join(h.entries, "\n")+"\n"))
	}
	return h
}

// remember appends to the file at once, so that neither a crash nor a second
// prompt loses anything.
func (h *history) remember(entry string) {
	entry = strings.ReplaceAll(strings.TrimSpace(entry), "\n", lineBreak)
	h.match = -1
	if entry == "" || h.Len() > 0 && h.At(0) == entry {
		return
	}
	h.entries = append(h.entries, entry)
	if h.path == "" {
		return
	}
	_ = os.MkdirAll(filepath.Dir(h.path), 0o700)
	if f, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = f.WriteString(entry + "\n")
		f.Close()
	}
}

// search returns the latest entry that contains line. Given its own last
// result, it goes on to an earlier match.
func (h *history) search(line string) (string, bool) {
	if h.match < 0 || h.At(h.match) != line {
		h.query, h.match = line, -1
	}
	for i := h.match + 1; i < h.Len(); i++ {
		if h.At(i) != line && strings.Contains(h.At(i), h.query) {
			h.match = i
			return h.At(i), true
		}
	}
	return "", false
}

// Add ignores the single lines that the line editor offers.
func (h *history) Add(string) {}

func (h *history) Len() int { return len(h.entries) }

// At returns the entry i steps back.
func (h *history) At(i int) string { return h.entries[len(h.entries)-1-i] }
