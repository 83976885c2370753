//go:build unix

package display

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"
)

// showOnTerminal shows a picture of 1200×600 pixels, with only env to name the
// terminal. It returns what the terminal received, and whether a file was saved.
func showOnTerminal(t *testing.T, env string, size pty.Winsize) (received string, saved bool) {
	naming := []string{"TERM", "TERM_PROGRAM", "LC_TERMINAL", graphicsVariable}
	for _, name := range slices.Concat(naming, nestedMarks, ownMarks) {
		t.Setenv(name, "")
	}
	for pair := range strings.FieldsSeq(env) {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	screen, out, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer screen.Close()
	if err := pty.Setsize(out, &size); err != nil {
		t.Fatal(err)
	}
	var picture bytes.Buffer
	if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 1200, 600))); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	shown := make(chan error, 1)
	go func() {
		defer out.Close()
		shown <- Terminal{Out: out, Dir: dir}.Show(Output{PNG: picture.Bytes()})
	}()
	var b bytes.Buffer
	_, _ = b.ReadFrom(screen) // on Linux, the end of a terminal is an error
	if err := <-shown; err != nil {
		t.Fatal(err)
	}
	file, _ := os.ReadFile(filepath.Join(dir, "plot-1.png"))
	return b.String(), bytes.Equal(file, picture.Bytes())
}

func TestPicturesFitTheWindowAndAreNeverLost(t *testing.T) {
	narrow := pty.Winsize{Cols: 60, Rows: 40, X: 600, Y: 800}
	wide := pty.Winsize{Cols: 120, Rows: 40, X: 1200, Y: 800}
	noPixels := pty.Winsize{Cols: 100, Rows: 40}
	for _, c := range []struct {
		env   string
		size  pty.Winsize
		want  string
		saved bool
	}{
		{"TERM=xterm-kitty", narrow, "q=2,c=60,r=15,m=", false},
		{"TERM=xterm-kitty", wide, "q=2,m=", false},
		{"TERM=xterm-kitty", noPixels, "q=2,c=100,r=25,m=", true},
		{"DESIGNSAMP_GRAPHICS=kitty", noPixels, "q=2,c=100,r=25,m=", false},
		{"TERM_PROGRAM=WezTerm", narrow, ";width=100%:", false},
		{"TERM=foot", narrow, `"1;1;600;300#`, false},
		{"TERM=foot", wide, `"1;1;1200;600#`, false},
		{"LC_TERMINAL=iTerm2", noPixels, "Plot saved to", true}, // as over ssh from Neovim
		{"LC_TERMINAL=iTerm2 TERM_PROGRAM=vscode", wide, "Plot saved to", true},
	} {
		got, saved := showOnTerminal(t, c.env, c.size)
		if !strings.Contains(got, c.want) || saved != c.saved {
			t.Errorf("%+v: saved %v, and received %.80q", c, saved, got)
		}
	}
}
