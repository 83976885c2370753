package chart

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/gif"
	"maps"
	"math"
	"slices"
)

// Times in a GIF, in hundredths of a second.
const (
	playTime      = 500 // about how long the motion takes
	slowestFrame  = 25
	pauseAtTheEnd = 100 // on the first frame and the last, so that the loop is not taken for a return
)

// Limits of a GIF. It is saved with the notebook, so one that would be large gets fewer frames.
const (
	filmBytes    = 350e3
	overrun      = 1.1 // the factor by which the size may pass its aim
	fewestFrames = 12
	filmSide     = 2000 // dots
)

// film returns the frames as a GIF that loops.
func (pg page) film(frames, dpi int) ([]byte, error) {
	c := pg.raster(dpi, filmSide)
	pg.drawBackground(outlined{c})
	canvas := c.Image().(*image.RGBA)
	r := reel{frames: frames, background: slices.Clone(canvas.Pix)}
	r.paint = func(frame int) *image.RGBA {
		copy(canvas.Pix, r.background)
		pg.drawOverlays(outlined{c}, frame)
		return canvas
	}
	counts := map[color.RGBA]int{}
	for _, frame := range []int{0, frames / 2, frames - 1} {
		countColors(counts, r.paint(frame))
	}
	r.inks = newInks(counts)

	whole := r.reduce(r.paint(frames / 2))
	room := filmBytes - encodedSize(whole)
	step := r.update(whole, r.paint(min(frames/2+2, frames-1)), r.background)
	shown := min(frames, max(fewestFrames, int(room/encodedSize(step))))
	data, err := r.encode(shown)
	if err == nil && len(data) > filmBytes*overrun && shown > fewestFrames { // that step was smaller than most
		return r.encode(max(fewestFrames, int(float64(shown)*filmBytes/float64(len(data))/overrun)))
	}
	return data, err
}

// reel paints the frames of an animation.
type reel struct {
	inks
	frames     int
	background []uint8
	// paint's result lasts until its next call.
	paint func(frame int) *image.RGBA
}

// encode writes that many frames, evenly chosen. Each but the first holds only the dots that change.
func (r reel) encode(shown int) ([]byte, error) {
	first, screen := r.reduce(r.paint(0)), r.reduce(r.paint(0))
	out := gif.GIF{Image: []*image.Paletted{first}}
	out.Config = image.Config{ColorModel: r.palette, Width: first.Rect.Dx(), Height: first.Rect.Dy()}
	for k := 1; k < shown; k++ {
		out.Image = append(out.Image, r.update(screen, r.paint(k*(r.frames-1)/(shown-1)), r.background))
	}
	out.Delay = slices.Repeat([]int{min(slowestFrame, playTime/shown)}, shown)
	out.Delay[0], out.Delay[shown-1] = pauseAtTheEnd, pauseAtTheEnd
	out.Disposal = slices.Repeat([]byte{gif.DisposalNone}, shown)
	var b bytes.Buffer
	err := gif.EncodeAll(&b, &out)
	return b.Bytes(), err
}

func encodedSize(frame *image.Paletted) float64 {
	var b bytes.Buffer
	_ = gif.Encode(&b, frame, nil) // what is wrong with a frame is reported when the whole is written
	return float64(max(b.Len(), 1))
}

// unchanged is the index of the transparent colour.
const unchanged = 0

// tolerance is the squared distance between colours that the eye lets pass in something that moves.
const tolerance = 3 * 14 * 14

// update brings the screen up to date with next, and returns the frame that does so. Where a dot may as well
// stay as it is, or take the colour of the dot before, it does, since long runs are what a GIF compresses.
func (n inks) update(screen *image.Paletted, next *image.RGBA, background []uint8) *image.Paletted {
	diff := image.NewPaletted(screen.Rect, screen.Palette)
	var box image.Rectangle
	var last color.RGBA
	var best, running uint8
	for i, shown := range screen.Pix {
		if c := dot(next.Pix, i); c != last {
			last, best = c, n.index(c)
		}
		serves := func(ink uint8) bool { // the background is kept exact, or what moves would leave a trace
			return ink == best || last != dot(background, i) && squaredDistance(n.palette[ink].(color.RGBA), last) < tolerance
		}
		switch {
		case running != unchanged && serves(running):
		case serves(shown):
			running = unchanged
		default:
			running = best
		}
		if running == unchanged {
			continue
		}
		diff.Pix[i] = running
		if running != shown {
			x, y := i%screen.Stride, i/screen.Stride
			screen.Pix[i], box = running, box.Union(image.Rect(x, y, x+1, y+1))
		}
	}
	if box.Empty() {
		box = image.Rect(0, 0, 1, 1)
	}
	return diff.SubImage(box).(*image.Paletted)
}

func dot(pix []uint8, i int) color.RGBA {
	p := pix[4*i:][:3]
	return color.RGBA{p[0], p[1], p[2], 0xFF}
}

func countColors(counts map[color.RGBA]int, img *image.RGBA) {
	last, run := dot(img.Pix, 0), 0
	for i := range len(img.Pix) / 4 {
		if c := dot(img.Pix, i); c != last {
			counts[last] += run
			last, run = c, 0
		}
		run++
	}
	counts[last] += run
}

// inks is a GIF's palette, with the nearest entry to each colour met so far.
type inks struct {
	palette color.Palette
	nearest map[color.RGBA]uint8
}

// newInks picks, again and again, the colour that the palette serves worst, weighing its distance
// by how common it is. So flat areas keep their very colour, and need no dithering.
func newInks(counts map[color.RGBA]int) inks {
	const size = 64 // more would show little, and compress worse
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	weights, need := make([]float64, len(colors)), make([]float64, len(colors))
	for i, c := range colors {
		weights[i], need[i] = float64(counts[c]), math.Inf(1)
	}
	palette := color.Palette{unchanged: color.RGBA{}}
	for worst := 0; len(palette) < size && need[worst] > 0; {
		chosen := colors[worst]
		palette = append(palette, chosen)
		for i, c := range colors {
			need[i] = min(need[i], weights[i]*squaredDistance(c, chosen))
		}
		worst = slices.Index(need, slices.Max(need))
	}
	return inks{palette, map[color.RGBA]uint8{}}
}

func squaredDistance(a, b color.RGBA) float64 {
	r, g, bl := int(a.R)-int(b.R), int(a.G)-int(b.G), int(a.B)-int(b.B)
	return float64(r*r + g*g + bl*bl)
}

func (n inks) index(c color.RGBA) uint8 {
	i, known := n.nearest[c]
	if !known {
		i = uint8(1 + n.palette[1:].Index(c)) // never the transparent one
		n.nearest[c] = i
	}
	return i
}

func (n inks) reduce(img *image.RGBA) *image.Paletted {
	out := image.NewPaletted(img.Rect, n.palette)
	var last color.RGBA
	var ink uint8
	for i := range out.Pix {
		if c := dot(img.Pix, i); c != last {
			last, ink = c, n.index(c)
		}
		out.Pix[i] = ink
	}
	return out
}
