package display

import (
	"bytes"
	"fmt"
	"image"
	"image/png"

	"golang.org/x/image/draw"
)

// writeSixel encodes a PNG picture as DEC sixel graphics, on a white ground,
// in a palette of 6×6×6 colours. Terminals do not scale these, so it shrinks a
// picture that is wider than maxWidth.
func writeSixel(b *bytes.Buffer, data []byte, maxWidth int) error {
	const levels = 6
	src, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return fmt.Errorf("drawing the plot: %w", err)
	}
	width, height := src.Bounds().Dx(), src.Bounds().Dy()
	if width > maxWidth {
		width, height = maxWidth, max(1, height*maxWidth/width)
	}
	img := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(img, img.Rect, image.White, image.Point{}, draw.Src)
	draw.CatmullRom.Scale(img, img.Rect, src, src.Bounds(), draw.Over, nil)
	level := func(v uint8) int { return (int(v)*(levels-1) + 127) / 255 }

	fmt.Fprintf(b, "\x1bP0;1q\"1;1;%d;%d", width, height)
	const percent = 100 / (levels - 1)
	for c := range levels * levels * levels {
		fmt.Fprintf(b, "#%d;2;%d;%d;%d", c, c/levels/levels*percent, c/levels%levels*percent, c%levels*percent)
	}
	for top := 0; top < height; top += 6 {
		var band [levels * levels * levels][]byte // by colour, a bit for each of six rows
		for y := top; y < min(top+6, height); y++ {
			for x := range width {
				p := img.RGBAAt(x, y)
				c := (level(p.R)*levels+level(p.G))*levels + level(p.B)
				if band[c] == nil {
					band[c] = make([]byte, width)
				}
				band[c][x] |= 1 << (y - top)
			}
		}
		for c, sixels := range band {
			if sixels != nil {
				fmt.Fprintf(b, "#%d", c)
				writeRuns(b, sixels)
				b.WriteByte('$')
			}
		}
		b.WriteByte('-')
	}
	b.WriteString("\x1b\\\n")
	return nil
}

func writeRuns(b *bytes.Buffer, sixels []byte) {
	for len(sixels) > 0 {
		n := 1
		for n < len(sixels) && sixels[n] == sixels[0] {
			n++
		}
		if n > 1 {
			fmt.Fprintf(b, "!%d", n)
		}
		b.WriteByte('?' + sixels[0])
		sixels = sixels[n:]
	}
}
