package display

import (
	"bytes"
	"encoding/base64"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

func TestPicturesNeverOverwrite(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "plot-1.png"), []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	for _, o := range []Output{{Text: "words", PNG: []byte("new")}, {SVG: "<svg/>"}} {
		if err := (Terminal{Out: &out, Dir: dir}).Show(o); err != nil {
			t.Fatal(err)
		}
	}
	for name, want := range map[string]string{"plot-1.png": "mine", "plot-2.png": "new", "plot-1.svg": "<svg/>"} {
		if got, _ := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
	if want := "words\nPlot saved to " + filepath.Join(dir, "plot-2.png") + "\n"; !strings.HasPrefix(out.String(), want) {
		t.Errorf("printed %q, want it to start %q", &out, want)
	}
}

func TestBundlesKeepBothTableAndPicture(t *testing.T) {
	got := Output{Text: "t", HTML: "h", PNG: []byte("p"), SVG: "s"}.Bundles()
	want := []Bundle{{"text/html": "h", "text/plain": "t"}, {"image/png": []byte("p")}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestGraphics(t *testing.T) {
	for env, want := range map[string]string{
		"TERM=xterm-256color":                                "file",
		"TERM=xterm-kitty":                                   "kitty",
		"TERM_PROGRAM=iTerm.app":                             "iterm2",
		"LC_TERMINAL=iTerm2 TMUX=/tmp/s":                     "file",
		"TERM=xterm-256color LC_TERMINAL=iTerm2":             "iterm2",
		"TERM=wezterm TERM_PROGRAM=WezTerm":                  "iterm2",
		"TERM=xterm-kitty TERM_PROGRAM=iTerm.app":            "kitty",
		"TERM=foot TERM_PROGRAM=WezTerm":                     "sixel",
		"TERM=xterm-kitty NVIM=/s DESIGNSAMP_GRAPHICS=kitty": "kitty",

		"LC_TERMINAL=iTerm2 TERM_PROGRAM=vscode":         "file",
		"LC_TERMINAL=iTerm2 TERM_PROGRAM=zed":            "file",
		"TERM=xterm-kitty TERM_PROGRAM=vscode":           "file",
		"TERM_PROGRAM=iTerm.app NVIM=/s":                 "file",
		"TERM=xterm-kitty VIM_TERMINAL=900":              "file",
		"TERM=xterm-kitty ZELLIJ=0":                      "file",
		"TERM_PROGRAM=WezTerm INSIDE_EMACS=vterm":        "file",
		"TERM_PROGRAM=WezTerm TERM=alacritty":            "file",
		"TERM_PROGRAM=WezTerm VTE_VERSION=7006":          "file",
		"LC_TERMINAL=iTerm2 TERMINAL_EMULATOR=JetBrains": "file",
		"TERM_PROGRAM=iTerm.app JUPYTER_SERVER_ROOT=/":   "file",

		"TERM=foot":                            "sixel",
		"TERM=xterm DESIGNSAMP_GRAPHICS=sixel": "sixel",
	} {
		vars := map[string]string{}
		for pair := range strings.FieldsSeq(env) {
			name, value, _ := strings.Cut(pair, "=")
			vars[name] = value
		}
		getenv := func(name string) string { return vars[name] }
		if got, piped := graphics(getenv, true), graphics(getenv, false); got != want || piped != "file" {
			t.Errorf("%s: %s, and %s when piped; want %s and file", env, got, piped, want)
		}
	}
}

func TestKittyChunksReassemble(t *testing.T) {
	data := bytes.Repeat([]byte("picture"), 1000)
	var b bytes.Buffer
	writeKitty(&b, data, "")
	var more, payload string
	for _, m := range regexp.MustCompile("\x1b_G[^;]*m=(.);([^\x1b]*)\x1b\\\\").FindAllStringSubmatch(b.String(), -1) {
		more, payload = more+m[1], payload+m[2]
	}
	if got, _ := base64.StdEncoding.DecodeString(payload); more != "110" || !bytes.Equal(got, data) {
		t.Errorf("continuation flags %q, %d bytes; want 110 and %d", more, len(got), len(data))
	}
}

func TestSixelDecodesToThePicture(t *testing.T) {
	colours := []color.RGBA{{255, 0, 0, 255}, {0, 102, 204, 255}, {51, 51, 0, 255}}
	want := image.NewRGBA(image.Rect(0, 0, 17, 14))
	for i := range 17 * 14 {
		want.SetRGBA(i%17, i/17, colours[i/7%3])
	}
	var file, b bytes.Buffer
	if err := png.Encode(&file, want); err != nil {
		t.Fatal(err)
	}
	if err := writeSixel(&b, file.Bytes(), 17); err != nil {
		t.Fatal(err)
	}
	_, body, _ := strings.Cut(strings.TrimSuffix(b.String(), "\x1b\\\n"), `"1;1;17;14`)
	number := func(s string) int { n, _ := strconv.Atoi(s); return n }
	channel := func(s string) uint8 { return uint8(number(s) * 255 / 100) }
	got, palette := image.NewRGBA(want.Rect), map[string]color.RGBA{}
	var pen color.RGBA
	var x, top int
	for _, m := range regexp.MustCompile(`#(\d+)(?:;2;(\d+);(\d+);(\d+))?|(?:!(\d+))?([?-~])|[$-]`).FindAllStringSubmatch(body, -1) {
		switch {
		case m[2] != "":
			palette[m[1]] = color.RGBA{channel(m[2]), channel(m[3]), channel(m[4]), 255}
		case m[1] != "":
			pen = palette[m[1]]
		case m[0] == "$":
			x = 0
		case m[0] == "-":
			x, top = 0, top+6
		default:
			for range max(1, number(m[5])) {
				for bit := range 6 {
					if (m[6][0]-'?')>>bit&1 == 1 {
						got.SetRGBA(x, top+bit, pen)
					}
				}
				x++
			}
		}
	}
	if !bytes.Equal(got.Pix, want.Pix) {
		t.Error("the decoded picture differs")
	}
}

func TestAnAnimationIsSavedInATerminalAndPlayedInANotebook(t *testing.T) {
	o := Output{Text: "first", GIF: []byte("GIF89a"), PNG: []byte("still"), Details: "last", DetailsHTML: "<details>"}
	var b strings.Builder
	dir := t.TempDir()
	if err := (Terminal{Out: &b, Dir: dir}).Show(o); err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(dir, "plot-1.gif")
	saved, err := os.ReadFile(file)
	if want := "first\nAnimation saved to " + file + "\n\nlast\n"; b.String() != want || string(saved) != "GIF89a" {
		t.Errorf("printed %q, and saved %q, %v", b.String(), saved, err)
	}
	bundles := o.Bundles()
	html, _ := bundles[0]["text/html"].(string)
	if !strings.Contains(html, `src="data:image/gif;base64,R0lGODlh"`) || bundles[0]["image/png"] == nil {
		t.Errorf("the animation is %v", bundles[0])
	}
	if len(bundles) != 2 || bundles[1]["text/html"] != "<details>" {
		t.Errorf("the details do not follow it: %v", bundles)
	}
}
