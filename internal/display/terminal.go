package display

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// Terminal is a sink that prints text, and draws pictures inline if Out is a
// terminal that can. Otherwise it saves each to a new file and prints the path.
type Terminal struct {
	Out io.Writer
	// Dir is where pictures are saved. The default is the working directory.
	Dir string
}

// Show prints o.
func (t Terminal) Show(o Output) error {
	var b bytes.Buffer
	writeLines(&b, o.Text)
	pictureErr := t.picture(&b, o)
	if o.Details != "" {
		writeLines(&b, "\n"+o.Details)
	}
	out := t.Out
	if o.Failure && out == io.Writer(os.Stdout) {
		out = os.Stderr
	}
	statusLine.Lock()
	defer statusLine.Unlock()
	statusLine.erase()
	_, err := out.Write(b.Bytes())
	return errors.Join(pictureErr, err)
}

func writeLines(b *bytes.Buffer, text string) {
	b.WriteString(text)
	if text != "" && !strings.HasSuffix(text, "\n") {
		b.WriteByte('\n')
	}
}

func (t Terminal) picture(b *bytes.Buffer, o Output) error {
	if len(o.GIF) > 0 {
		return t.animation(b, o)
	}
	if len(o.PNG) == 0 {
		if o.SVG == "" {
			return nil
		}
		return t.save(b, []byte(o.SVG), "svg")
	}
	protocol := graphics(os.Getenv, isTerminal(t.Out))
	if protocol == "file" {
		return t.save(b, o.PNG, "png")
	}
	w := windowOf(t.Out)
	if err := drawInline(b, protocol, o.PNG, w); err != nil {
		return errors.Join(err, t.save(b, o.PNG, "png"))
	}
	// Any variable may have been inherited from another terminal. Those that
	// draw pictures give their size in pixels, so without it the guess is in doubt.
	if w.width == 0 && os.Getenv(graphicsVariable) == "" {
		return t.save(b, o.PNG, "png")
	}
	return nil
}

// animation saves a GIF, after drawing its still if the terminal can.
func (t Terminal) animation(b *bytes.Buffer, o Output) error {
	var err error
	if protocol := graphics(os.Getenv, isTerminal(t.Out)); protocol != "file" && len(o.PNG) > 0 {
		err = drawInline(b, protocol, o.PNG, windowOf(t.Out))
	}
	return errors.Join(err, t.save(b, o.GIF, "gif"))
}

// save writes data to the first free name of plot-1.ext, plot-2.ext, ... in
// t.Dir, or in the temporary directory if t.Dir cannot be written.
func (t Terminal) save(b *bytes.Buffer, data []byte, ext string) error {
	path, err := saveNew(t.Dir, data, ext)
	if err != nil {
		var tempErr error
		if path, tempErr = saveNew(os.TempDir(), data, ext); tempErr != nil {
			return fmt.Errorf("saving the plot: %w", err)
		}
	}
	what := "Plot"
	if ext == "gif" {
		what = "Animation"
	}
	fmt.Fprintln(b, what, "saved to", path)
	return nil
}

func saveNew(dir string, data []byte, ext string) (string, error) {
	for n := 1; ; n++ {
		path := filepath.Join(dir, fmt.Sprintf("plot-%d.%s", n, ext))
		if err := atomicfile.Create(path, 0o666, data); !errors.Is(err, fs.ErrExist) {
			return path, err
		}
	}
}

// isTerminal reports whether w is a terminal that obeys control characters.
func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}
