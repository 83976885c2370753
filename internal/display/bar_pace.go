package display

import (
	"io"
	"os"
	"sync"
	"time"
)

// A log stays silent for short work, and its lines thin out as the work goes on.
const (
	firstLineAfter          = 5 * time.Second
	shortestGap, longestGap = 10 * time.Second, 5 * time.Minute
	gapsInElapsed           = 4 // between those limits, a gap is one part in so many of the time so far
	// pause is the silence that ends a stretch of work. A bar that is open is heard from at every pulse.
	pause = 2 * pulseEvery
)

// pace decides when a log gets a line. The bars of one file share it, so that a
// loop of many short calls counts as long work.
type pace struct {
	mu                sync.Mutex
	began, heard, due time.Time
}

var paces sync.Map // by *os.File

func paceOf(w io.Writer) *pace {
	p := &pace{}
	if file, ok := w.(*os.File); ok {
		shared, _ := paces.LoadOrStore(file, p)
		p = shared.(*pace)
	}
	p.join(time.Now())
	return p
}

// join starts a stretch of work, unless one is under way.
func (p *pace) join(now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if now.Sub(p.heard) > pause {
		p.began, p.due = now, now.Add(firstLineAfter)
	}
	p.heard = now
}

// take reports whether a line is due, which the caller must then write.
func (p *pace) take(now time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.heard = now
	if now.Before(p.due) {
		return false
	}
	gap := now.Sub(p.began) / gapsInElapsed
	p.due = now.Add(min(max(gap, shortestGap), longestGap))
	return true
}
