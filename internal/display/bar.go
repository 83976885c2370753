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
	// pulseEvery is how often a bar is brought up to date in a stage that reports nothing.
	pulseEvery = time.Second
)

// Bar shows the progress of work that comes in stages. It is safe for
// concurrent use. A nil *Bar is silent.
type Bar struct {
	label string
	draw  func(status) // nil once closed
	erase func()
	log   *pace // set if each drawing is a new line
	now   func() time.Time

	mu            sync.Mutex
	steadier      steadier
	opening       string // the first stage, which may say how the work is done
	stage         string
	stageStart    time.Time
	startFraction float64
	fraction      float64
	lastDraw      time.Time
	drawn         bool
	pulse         *time.Timer
}

// NewBar returns a bar that is drawn in a notebook, or else as NewLogBar draws
// it on standard error. Brief work draws nothing.
func NewBar(label string) *Bar {
	notebook, ok := current().(Notebook)
	if !ok {
		return NewLogBar(os.Stderr, label)
	}
	// Progress is not worth failing the work for, so errors are dropped.
	b, id := newBar(label), newID()
	b.draw = func(s status) { _ = notebook.Update(id, Bundle{"text/html": s.html(), "text/plain": s.text()}) }
	b.erase = func() { _ = notebook.Update(id, Bundle{"text/html": "", "text/plain": ""}) }
	return b
}

// NewLogBar returns a bar that updates in place if w is a terminal, and
// otherwise writes a line now and then, once the work has proved long.
func NewLogBar(w io.Writer, label string) *Bar {
	b := newBar(label)
	if isTerminal(w) {
		b.inPlace(w)
		return b
	}
	b.log = paceOf(w)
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
// The bar goes back within a stage only if it says why.
func (b *Bar) Update(stage string, fraction float64) {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.draw == nil {
		return
	}
	stage, fraction = b.steadier.steady(stage, min(max(fraction, 0), 1))
	if b.stageStart.IsZero() {
		b.opening = stage
	}
	if stage != b.stage || b.stageStart.IsZero() {
		b.stage, b.stageStart, b.startFraction = stage, b.now(), fraction
	}
	b.fraction = fraction
	b.drawIfDue()
	if b.pulse == nil {
		b.pulse = time.AfterFunc(pulseEvery, b.beat)
	}
}

func (b *Bar) beat() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.draw != nil {
		b.drawIfDue()
		b.pulse.Reset(pulseEvery)
	}
}

func (b *Bar) drawIfDue() {
	now := b.now()
	due := now.Sub(b.lastDraw) >= redrawEvery
	if b.log != nil {
		due = b.log.take(now)
	}
	if !due {
		return
	}
	if b.log != nil && !b.drawn && b.opening != b.stage {
		b.draw(status{title: title(b.label, b.opening), fraction: 1})
	}
	s := status{title: title(b.label, b.stage), fraction: b.fraction, seconds: now.Sub(b.stageStart).Seconds()}
	if done := b.fraction - b.startFraction; done > 0 {
		s.secondsLeft = s.seconds * (1 - b.fraction) / done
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
	if b.pulse != nil {
		b.pulse.Stop()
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
	seconds     float64 // since the stage began
	secondsLeft float64 // zero if unknown
}

func (s status) figures() string {
	text := fmt.Sprintf("%d%%", int(100*s.fraction+1e-9))
	const longest = 1e7 // seconds, beyond which an estimate says nothing
	switch {
	case s.secondsLeft > 0 && s.secondsLeft <= longest:
		return text + ", " + span(math.Ceil(s.secondsLeft)) + " left"
	case s.seconds >= 1:
		return text + ", " + span(math.Floor(s.seconds)) + " so far"
	}
	return text
}

func span(seconds float64) string {
	switch {
	case seconds < 100:
		return fmt.Sprintf("%.0f s", seconds)
	case seconds < 100*60:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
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
