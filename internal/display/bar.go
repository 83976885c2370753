package display

import (
	"fmt"
	"html"
	"io"
	"math"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"
)

const (
	redrawEvery = 200 * time.Millisecond
	logEvery    = 5 * time.Second
)

// Bar shows the progress of work that comes in stages. It is safe for
// concurrent use. A nil *Bar is silent.
type Bar struct {
	label string
	draw  func(status) // nil when silent or closed
	erase func()
	log   bool // each drawing is a new line
	now   func() time.Time

	mu            sync.Mutex
	stage         string
	stageStart    time.Time
	startFraction float64
	lastDraw      time.Time
	drawn         bool
}

// NewBar returns a bar that is drawn in a notebook, or on standard error if
// that is a terminal, and is otherwise silent. Brief work draws nothing.
func NewBar(label string) *Bar {
	b := newBar(label)
	if notebook, ok := current().(Notebook); ok {
		// Progress is not worth failing the work for, so errors are dropped.
		id := newID()
		b.draw = func(s status) { _ = notebook.Update(id, Bundle{"text/html": s.html(), "text/plain": s.text()}) }
		b.erase = func() { _ = notebook.Update(id, Bundle{"text/html": "", "text/plain": ""}) }
	} else if isTerminal(os.Stderr) {
		b.inPlace(os.Stderr)
	}
	return b
}

// NewLogBar returns a bar that updates in place if w is a terminal, and
// otherwise writes a line at each new stage and every few seconds.
func NewLogBar(w io.Writer, label string) *Bar {
	b := newBar(label)
	if isTerminal(w) {
		b.inPlace(w)
		return b
	}
	b.log = true
	b.draw = func(s status) { fmt.Fprintln(w, s.text()) }
	b.erase = func() {}
	return b
}

func newBar(label string) *Bar {
	return &Bar{label: label, now: time.Now, lastDraw: time.Now()}
}

func (b *Bar) inPlace(w io.Writer) {
	b.draw = func(s status) {
		statusLine.Lock()
		defer statusLine.Unlock()
		statusLine.set(w, s.line(windowOf(w).columns-1))
	}
	b.erase = func() {
		statusLine.Lock()
		defer statusLine.Unlock()
		statusLine.erase()
	}
}

// Update reports that the given fraction of the stage, from 0 to 1, is done.
func (b *Bar) Update(stage string, fraction float64) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.draw == nil {
		return
	}
	if math.IsNaN(fraction) {
		fraction = 0
	}
	fraction = min(max(fraction, 0), 1)
	now := b.now()
	newStage := stage != b.stage || b.stageStart.IsZero()
	if newStage || fraction < b.startFraction {
		b.stage, b.stageStart, b.startFraction = stage, now, fraction
	}
	due := now.Sub(b.lastDraw) >= redrawEvery
	if b.log {
		due = newStage || now.Sub(b.lastDraw) >= logEvery
	}
	if !due {
		return
	}
	s := status{title: title(b.label, stage), fraction: fraction}
	if done := fraction - b.startFraction; done > 0 {
		s.secondsLeft = now.Sub(b.stageStart).Seconds() * (1 - fraction) / done
	}
	b.draw(s)
	b.lastDraw, b.drawn = now, true
}

// Close removes the bar. Later updates do nothing.
func (b *Bar) Close() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.draw != nil && b.drawn {
		b.erase()
	}
	b.draw = nil
}

// title joins label and stage on one line, without control characters.
func title(label, stage string) string {
	if label != "" && stage != "" {
		label += ": "
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, label+stage)
}

// status is one drawing of a bar.
type status struct {
	title       string
	fraction    float64
	secondsLeft float64 // zero if unknown
}

func (s status) figures() string {
	text := fmt.Sprintf("%d%%", int(100*s.fraction+1e-9))
	switch left := math.Ceil(s.secondsLeft); {
	case left <= 0 || left > 1e7:
		return text
	case left < 100:
		return fmt.Sprintf("%s, %.0f s left", text, left)
	case left < 100*60:
		return fmt.Sprintf("%s, %.0f min left", text, left/60)
	default:
		return fmt.Sprintf("%s, %.1f h left", text, left/3600)
	}
}

func (s status) text() string { return s.title + " " + s.figures() }

func (s status) html() string {
	return fmt.Sprintf(`<progress value="%.3f" max="1" style="width:16em;vertical-align:middle"></progress> %s`,
		s.fraction, html.EscapeString(s.text()))
}

// line draws the bar in at most width columns.
func (s status) line(width int) []rune {
	const cells = 20
	full := int(cells * s.fraction)
	line := []rune(fmt.Sprintf("[%s%s] %s", strings.Repeat("=", full), strings.Repeat(" ", cells-full), s.text()))
	if len(line) > width {
		line = []rune(s.text())
	}
	return line[max(0, len(line)-width):]
}

// statusLine is the terminal's last line, which all bars share.
var statusLine lastLine

// lastLine rewrites a line with carriage returns alone, which every console obeys.
type lastLine struct {
	sync.Mutex
	w     io.Writer
	width int
}

func (l *lastLine) set(w io.Writer, line []rune) {
	fmt.Fprintf(w, "\r%-*s", l.width, string(line))
	l.w, l.width = w, len(line)
}

func (l *lastLine) erase() {
	if l.width > 0 {
		fmt.Fprintf(l.w, "\r%*s\r", l.width, "")
		l.width = 0
	}
}
