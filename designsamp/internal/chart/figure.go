// Package chart draws grids of panels on gonum/plot's canvases.
//
// It lays out its own axes, because a gonum plot has no second axis, no colour
// bar beside it, no legend that avoids the data and no mixed-size text. The data
// areas have fixed sizes and the page grows around them, so panels line up and
// no label is cut off.
package chart

import (
	"errors"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is a grid of panels, row by row. A nil panel leaves a gap.
type Figure struct {
	Panels []*Panel
	// Widths and Heights are the sizes of the data areas, by column and by row.
	Widths, Heights []vg.Length
	// Frames is the length of the panels' animation, and Still the frame that stands for it.
	Frames, Still int
}

const pad vg.Length = 6 // around each panel

type page struct {
	size    vg.Point
	panels  []*placed
	origins []vg.Point
}

func (f Figure) layOut() (page, error) {
	var pg page
	n := len(f.Widths)
	columns, rows := make([]margins, n), make([]margins, len(f.Heights))
	var cells []int
	for i, panel := range f.Panels {
		if panel == nil {
			continue
		}
		size := vg.Point{X: f.Widths[i%n], Y: f.Heights[i/n]}
		for below := i/n + 1; panel.Tall && below < len(rows); below++ {
			size.Y += 2*pad + f.Heights[below]
		}
		p, err := panel.place(size)
		if err != nil {
			return pg, fmt.Errorf("panel %d: %w", i+1, err)
		}
		pg.panels, cells = append(pg.panels, p), append(cells, i)
		column, row := &columns[i%n], &rows[i/n]
		column.left, column.right = max(column.left, p.left), max(column.right, p.right)
		row.top = max(row.top, p.top)
		if panel.Tall {
			row = &rows[len(rows)-1]
		}
		row.bottom = max(row.bottom, p.bottom)
	}
	if cells == nil {
		return pg, errors.New("the figure has no panels")
	}
	xs, ys := make([]vg.Length, n), make([]vg.Length, len(rows))
	for i, m := range columns {
		xs[i] = pg.size.X + pad + m.left
		pg.size.X = xs[i] + f.Widths[i] + m.right + pad
	}
	for i := len(rows) - 1; i >= 0; i-- {
		ys[i] = pg.size.Y + pad + rows[i].bottom
		pg.size.Y = ys[i] + f.Heights[i] + rows[i].top + pad
	}
	for k, i := range cells {
		top := ys[i/n] + f.Heights[i/n]
		pg.origins = append(pg.origins, vg.Point{X: xs[i%n], Y: top - pg.panels[k].size.Y})
	}
	return pg, nil
}

func (pg page) draw(c vg.Canvas, frame int) {
	pg.drawBackground(c)
	pg.drawOverlays(c, frame)
}

// drawBackground draws all that does not move.
func (pg page) drawBackground(c vg.Canvas) {
	fill(c, color.White, vg.Rectangle{Max: pg.size}.Path())
	pg.inEachPanel(c, func(p *placed) { p.draw(c) })
}

func (pg page) drawOverlays(c vg.Canvas, frame int) {
	pg.inEachPanel(c, func(p *placed) { p.drawOverlay(c, frame) })
}

func (pg page) inEachPanel(c vg.Canvas, draw func(*placed)) {
	for i, p := range pg.panels {
		c.Push()
		c.Translate(pg.origins[i])
		draw(p)
		c.Pop()
	}
}

// raster returns a canvas of the page's size, at dpi dots an inch or as many as keep it within maxSide.
func (pg page) raster(dpi, maxSide int) *vgimg.Canvas {
	dpi = min(dpi, int(vg.Length(maxSide)*vg.Inch/max(pg.size.X, pg.size.Y)))
	return vgimg.NewWith(vgimg.UseWH(pg.size.X, pg.size.Y), vgimg.UseDPI(dpi))
}
