package chart

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/png"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

func figureOf(p *Panel) Figure {
	return Figure{Panels: []*Panel{p}, Widths: []vg.Length{100}, Heights: []vg.Length{100}}
}

func pngOf(t *testing.T, f Figure) image.Image {
	t.Helper()
	data, err := f.Render("png", 144)
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

func rgba(c color.Color) color.RGBA { return color.RGBAModel.Convert(c).(color.RGBA) }

func TestAMissingCellIsLikeNoValue(t *testing.T) {
	for _, z := range []Axis{{}, {Min: -1, Max: 1}, {Log: true}} {
		panel := &Panel{Z: z, Series: []Series{{Kind: Heat, X: []float64{0, 1}, Y: []float64{0}, Z: [][]float64{{0.5}, {math.NaN()}}}}}
		pg, err := figureOf(panel).layOut()
		if err != nil {
			t.Fatal(err)
		}
		p, img := pg.panels[0], pngOf(t, figureOf(panel))
		if len(p.legend) != 1 || p.legend[0].Label != "no value" {
			t.Errorf("the legend is %v", p.legend)
		}
		seen := map[color.RGBA]bool{}
		for x := 60; x < 90; x++ { // points, across the missing cell
			seen[rgba(img.At(2*(int(pg.origins[0].X)+x), 2*int(pg.size.Y-pg.origins[0].Y-50)))] = true
		}
		ground := rgba(missingGround.alpha(1))
		if !seen[ground] || len(seen) < 2 {
			t.Errorf("the cell is not hatched: it has the colours %v", seen)
		}
		for share := vg.Length(0); share <= 1; share += 0.005 {
			if c := rgba(p.ramp.at(share)); squaredDistance(c, ground) < 20*20 {
				t.Fatalf("the ramp's %v is like a missing cell", c)
			}
		}
	}
}

func TestAutomaticLimitsHoldErrorBarsAndMarkers(t *testing.T) {
	for _, log := range []bool{false, true} {
		const size = 24
		points := Series{Kind: Points, Size: size, X: []float64{1, 9}, Y: []float64{1, 50}, YLo: []float64{0.1, 50}, YHi: []float64{1.9, 50}}
		points.XLo, points.XHi = []float64{1, 3}, []float64{1, 15}
		room := Series{Kind: Room, X: []float64{math.NaN()}, Y: []float64{2}}
		p, err := (&Panel{X: Axis{Log: log}, Y: Axis{Log: log}, Series: []Series{points, room}}).place(vg.Point{X: 80, Y: 80})
		if err != nil {
			t.Fatal(err)
		}
		area := vg.Rectangle{Max: p.size}
		drawn := p.shapes[0]
		if len(drawn.markers) != 2 || slices.ContainsFunc(drawn.markers, func(m vg.Point) bool { return !inside(grown(area, -size/2), m) }) {
			t.Errorf("log %v: the markers are at %v", log, drawn.markers)
		}
		ends := slices.Concat(drawn.errors...)
		if len(ends) != 4 || slices.ContainsFunc(ends, func(e vg.Point) bool { return !inside(grown(area, -1), e) }) {
			t.Errorf("log %v: the error bars end at %v", log, ends)
		}
	}
}

func TestABarThatALogAxisCannotHoldEndsInAnArrow(t *testing.T) {
	points := Series{Kind: Points, X: []float64{0}, Y: []float64{1}, YLo: []float64{-1}, YHi: []float64{3}}
	p, err := (&Panel{Y: Axis{Log: true}, Series: []Series{points}}).place(vg.Point{X: 80, Y: 80})
	if err != nil {
		t.Fatal(err)
	}
	lines := p.shapes[0].errors
	if len(lines) != 2 || len(lines[1]) != 3 || math.Abs(float64(lines[1][1].Y)) > 0.01 || p.shapes[0].markers[0].Y < 20 {
		t.Errorf("the marker is at %v, and the bar is %v", p.shapes[0].markers, lines)
	}
}

func TestEachFrameOfAGIFIsItsStill(t *testing.T) {
	panel := &Panel{Series: []Series{{Kind: Scene, X: []float64{0, 6}, Y: []float64{0, 6}}}}
	panel.Moving = func(frame int) Overlay {
		ball := Solid{Shape: Ball, From: [2]float64{float64(1 + frame), 3}, Radius: 0.9, Color: 0xE3281E}
		return Overlay{Series: []Series{{Kind: Scene, Solids: []Solid{ball}}}}
	}
	f := figureOf(panel)
	f.Frames = 5
	data, err := f.Render("gif", 144)
	if err != nil {
		t.Fatal(err)
	}
	film, err := gif.DecodeAll(bytes.NewReader(data))
	if err != nil || len(film.Image) != f.Frames || film.LoopCount != 0 {
		t.Fatalf("%v, or the frames or the loop are wrong", err)
	}
	screen := image.NewRGBA(film.Image[0].Rect)
	for k, frame := range film.Image {
		draw.Draw(screen, frame.Rect, frame, frame.Rect.Min, draw.Over)
		f.Still = k
		still := pngOf(t, f)
		for i := range len(screen.Pix) / 4 {
			x, y := i%screen.Rect.Dx(), i/screen.Rect.Dx()
			got, want := screen.RGBAAt(x, y), rgba(still.At(x, y))
			if squaredDistance(got, want) > 60*60 || want == rgba(color.White) && got != want {
				t.Fatalf("frame %d has %v at (%d, %d), want %v", k, got, x, y, want)
			}
		}
	}
}
