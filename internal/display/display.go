// Package display sends text, pictures and progress bars to whoever is
// watching: a notebook or a terminal.
package display

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"os"
	"sync/atomic"
)

// Output is one thing to show: words, a picture and details, in that order. Each is optional.
type Output struct {
	// Text is what a terminal prints. A notebook shows it only when there is
	// neither HTML nor a picture.
	Text string
	// HTML is Text for notebooks. It is sent as it is, so its author must
	// escape whatever a user wrote.
	HTML string
	// PNG is the picture.
	PNG []byte
	// SVG is the picture if there is no PNG.
	SVG string
	// GIF is an animation. PNG is then a still of it, for where it cannot play.
	GIF []byte
	// Details and DetailsHTML are as Text and HTML, but follow the picture.
	Details, DetailsHTML string
	// Failure marks the words as an error, which a terminal prints on standard error.
	Failure bool
}

// Bundle is one notebook output: alternative forms of it, by MIME type. Each
// is a string, or a []byte for image/png.
type Bundle map[string]any

// Bundles returns the notebook outputs that show o.
func (o Output) Bundles() []Bundle {
	var bundles []Bundle
	if o.HTML != "" {
		bundles = append(bundles, Bundle{"text/html": o.HTML})
	}
	switch {
	case len(o.GIF) > 0:
		bundles = append(bundles, o.animation())
	case len(o.PNG) > 0:
		bundles = append(bundles, Bundle{"image/png": o.PNG})
	case o.SVG != "":
		bundles = append(bundles, Bundle{"image/svg+xml": o.SVG})
	}
	if len(bundles) == 0 {
		return []Bundle{{"text/plain": o.Text}}
	}
	if o.Text != "" {
		bundles[0]["text/plain"] = o.Text
	}
	if o.DetailsHTML != "" {
		bundles = append(bundles, Bundle{"text/html": o.DetailsHTML, "text/plain": o.Details})
	}
	return bundles
}

// animation holds the GIF in HTML, which JupyterLab's sanitiser lets through. As image/gif
// it would lose to the still beside it, and nbconvert would not export it.
func (o Output) animation() Bundle {
	encoded := base64.StdEncoding.EncodeToString(o.GIF)
	b := Bundle{"text/html": `<img alt="animation" src="data:image/gif;base64,` + encoded + `">`}
	if len(o.PNG) > 0 {
		b["image/png"] = o.PNG
	}
	return b
}

// A Sink receives output. It must be safe for concurrent use.
type Sink interface {
	Show(Output) error
}

// A Notebook is a sink that renders HTML and can change an earlier output.
type Notebook interface {
	Sink
	// Update adds an output the first time it sees id, and later replaces it.
	Update(id string, b Bundle) error
}

var installed atomic.Pointer[Sink]

// Install sends all output to s until restore is called.
func Install(s Sink) (restore func()) {
	previous := installed.Swap(&s)
	return func() { installed.Store(previous) }
}

func current() Sink {
	if s := installed.Load(); s != nil {
		return *s
	}
	if pipe := processPipe(); pipe != nil && pipe.alive() {
		return pipe
	}
	return Terminal{Out: os.Stdout}
}

// Show sends o to the installed sink, or else to GoNB, or else to the terminal.
func Show(o Output) error {
	return current().Show(o)
}

// Note tells of something that is no result: in a notebook if one is listening, and else on standard error.
func Note(text string) {
	if Rich() {
		_ = Show(Output{Text: "Note: " + text}) // not worth failing the work for
		return
	}
	statusLine.Lock()
	defer statusLine.Unlock()
	statusLine.erase()
	fmt.Fprintln(os.Stderr, "Note:", text)
}

// Rich reports whether a notebook is listening.
func Rich() bool {
	_, ok := current().(Notebook)
	return ok
}

// newID returns a display id that no other cell of the notebook has used.
func newID() string {
	return "designsamp-" + rand.Text()
}
