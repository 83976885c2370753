package chart

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Render returns the figure as "png" or "gif" at dpi dots an inch, "svg" or "pdf". Only a GIF moves.
func (f Figure) Render(format string, dpi int) (data []byte, err error) {
	defer func() { // gonum's plots report bad data by panicking
		if cause := recover(); cause != nil {
			data, err = nil, fmt.Errorf("cannot draw the figure: %v", cause)
		}
	}()
	page, err := f.layOut()
	if err != nil {
		return nil, err
	}
	var b bytes.Buffer
	switch format {
	case "png":
		const maxSide = 8000 // dots
		c := page.raster(dpi, maxSide)
		page.draw(outlined{c}, f.Still)
		_, err = vgimg.PngCanvas{Canvas: c}.WriteTo(&b)
	case "gif":
		if f.Frames == 0 {
			return nil, errors.New("only an animation can be a GIF; use png, svg or pdf")
		}
		return page.film(f.Frames, dpi)
	case "pdf":
		c := vgpdf.New(page.size.X, page.size.Y)
		page.draw(straightAlpha{outlined{c}}, f.Still)
		_, err = c.WriteTo(&b)
	case "svg":
		c := vgsvg.New(page.size.X, page.size.Y)
		page.draw(xmlSafe{c}, f.Still)
		_, err = c.WriteTo(&b)
		return []byte(fallbackFonts.Replace(b.String())), err
	default:
		err = fmt.Errorf("cannot write the format %q; use png, svg or pdf, or gif for an animation", format)
	}
	return b.Bytes(), err
}

// fallbackFonts names fonts of the same widths, for a viewer of SVG that lacks Liberation.
var fallbackFonts = strings.NewReplacer(
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`"font-family:Liberation Serif;`, `"font-family:Liberation Serif,Times,serif;`)

// xmlSafe keeps control characters out of SVG, whose writer escapes the rest.
type xmlSafe struct{ vg.Canvas }

func (c xmlSafe) FillString(f font.Face, at vg.Point, s string) {
	c.Canvas.FillString(f, at, printable(s))
}

// straightAlpha works round gonum's PDF writer, which takes premultiplied
// channels for plain ones and so darkens translucent colours.
type straightAlpha struct{ vg.Canvas }

func (c straightAlpha) SetColor(clr color.Color) {
	if clr != nil {
		clr = color.RGBA64(color.NRGBA64Model.Convert(clr).(color.NRGBA64))
	}
	c.Canvas.SetColor(clr)
}

// outlined draws text as filled shapes. Gonum's PDF fonts hold Western European
// letters only, and its PNG writer blurs rotated text.
type outlined struct{ vg.Canvas }

func (c outlined) FillString(f font.Face, at vg.Point, s string) {
	var buf sfnt.Buffer
	var path vg.Path
	em := fixed.Int26_6(f.Face.UnitsPerEm())
	scale := f.Font.Size / vg.Length(em)
	previous := ""
	for _, r := range s {
		at.X += f.Width(previous+string(r)) - f.Width(string(r)) // advance and kerning
		previous = string(r)
		index, err := f.Face.GlyphIndex(&buf, r)
		if err != nil {
			continue
		}
		segments, err := f.Face.LoadGlyph(&buf, index, em, nil)
		if err != nil {
			continue
		}
		for _, seg := range segments {
			var p [3]vg.Point
			for i, a := range seg.Args {
				p[i] = vg.Point{X: at.X + vg.Length(a.X)*scale, Y: at.Y - vg.Length(a.Y)*scale}
			}
			switch seg.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(p[0])
			case sfnt.SegmentOpLineTo:
				path.Line(p[0])
			case sfnt.SegmentOpQuadTo: // PDF has cubic curves only
				from := path[len(path)-1].Pos
				path.CubeTo(from.Add(p[0].Scale(2)).Scale(1.0/3), p[1].Add(p[0].Scale(2)).Scale(1.0/3), p[1])
			case sfnt.SegmentOpCubeTo:
				path.CubeTo(p[0], p[1], p[2])
			}
		}
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
