package chart

import (
	"cmp"
	"image/color"
	"math"
	"regexp"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// Type sizes.
const (
	labelSize vg.Length = 10
	smallSize vg.Length = 8
)

func face(size vg.Length) font.Face {
	return font.DefaultCache.Lookup(font.Font{Typeface: "Liberation", Variant: "Sans"}, size)
}

// run is a piece of text in one size; level is 1 for a superscript and −1 for a subscript.
type run struct {
	text  string
	level int
}

// The font lacks these characters, so they are spelled with others.
var respell = func() *strings.Replacer {
	pairs := []string{"⟨", "<", "⟩", ">", "≪", "<<", "≫", ">>", "∝", "~", "ϵ", "ε", "ϕ", "φ"}
	const plain = "0123456789+-()"
	for mark, chars := range map[string]string{"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾", "_": "₀₁₂₃₄₅₆₇₈₉₊₋₍₎"} {
		for i, r := range []rune(chars) {
			pairs = append(pairs, string(r), mark+"{"+plain[i:i+1]+"}")
		}
	}
	return strings.NewReplacer(pairs...)
}()

// parse splits s at each _{subscript} and ^{superscript}. All else is literal.
func parse(s string) (runs []run) {
	s = respell.Replace(s)
	start := 0
	for i := 0; i+1 < len(s); i++ {
		if s[i+1] != '{' || s[i] != '^' && s[i] != '_' {
			continue
		}
		inner, _, closed := strings.Cut(s[i+2:], "}")
		if !closed {
			break
		}
		script := run{inner, -1}
		if s[i] == '^' {
			script = run{strings.ReplaceAll(inner, "-", "−"), 1}
		}
		runs = append(runs, run{s[start:i], 0}, script)
		i += 2 + len(inner)
		start = i + 1
	}
	return append(runs, run{s[start:], 0})
}

// printable replaces what XML forbids, or a line of text cannot show.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}

func (r run) face(size vg.Length) font.Face {
	if r.level != 0 {
		size *= 0.72
	}
	return face(size)
}

func textWidth(s string, size vg.Length) (width vg.Length) {
	for _, r := range parse(printable(s)) {
		f := r.face(size)
		width += f.Width(r.text)
	}
	return width
}

// text is one line, placed by the middle of its capitals' height.
type text struct {
	s        string
	size     vg.Length
	align    vg.Length // the share of the width that lies before the point
	vertical bool
	color    color.Color // nil is black
}

func (t text) draw(c vg.Canvas, at vg.Point) {
	if t.s == "" {
		return
	}
	c.Push()
	defer c.Pop()
	if t.color == nil {
		t.color = color.Black
	}
	c.SetColor(t.color)
	if t.vertical {
		c.Translate(at)
		c.Rotate(math.Pi / 2)
		at = vg.Point{}
	}
	at.X -= t.align * textWidth(t.s, t.size)
	rise := [...]vg.Length{-0.57, -0.35, 0.05}
	for _, r := range parse(printable(t.s)) {
		f := r.face(t.size)
		if words := strings.TrimLeft(r.text, " "); words != "" { // SVG drops leading spaces
			start := vg.Point{X: at.X + f.Width(r.text) - f.Width(words), Y: at.Y + rise[r.level+1]*t.size}
			c.FillString(f, start, words)
		}
		at.X += f.Width(r.text)
	}
}

var (
	greekLetters = map[string]string{
		"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "eps": "ε", "epsilon": "ε", "zeta": "ζ", "eta": "η",
		"theta": "θ", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "rho": "ρ", "sigma": "σ",
		"tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω",
	}
	stemAndIndex = regexp.MustCompile(`^([a-z]+)(?:_(\w+)|([A-Z0-9]\w*))?$`)
)

// Symbol writes a parameter's name as a paper would: epsA is ε_{A}.
func Symbol(name string) string {
	m := stemAndIndex.FindStringSubmatch(name)
	if m == nil || greekLetters[m[1]] == "" && len(m[1]) > 1 {
		return name
	}
	stem := cmp.Or(greekLetters[m[1]], m[1])
	if index := m[2] + m[3]; index != "" {
		return stem + "_{" + strings.ReplaceAll(index, "_", ",") + "}"
	}
	return stem
}
