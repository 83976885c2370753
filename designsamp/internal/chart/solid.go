package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Shape is a kind of solid.
type Shape int

// The shapes, with the fields of Solid that each uses.
const (
	Key   Shape = iota // a ball that only the legend shows
	Ball               // at From, with any Text on it
	Block              // the same, but square
	Stick              // from From to To; Tilt is the sine of its angle out of the page
	Wire               // a thin line from From to To
	Tag                // Text at To, with a line to a ball at From
	Words              // Text centred on From
)

// Solid is one part of a picture of particles. A series draws its solids in order, so the nearest comes last.
type Solid struct {
	Shape    Shape
	From, To [2]float64
	// Radius and Height, which is that of a Tag's or Words' type, are in the units of the axes.
	Radius, Height, Tilt float64
	Color                Color
	Text                 string
	// Faint makes a ball or a stick translucent.
	Faint bool
	// Square gives a Key the shape of a Block.
	Square bool
}

type placedSolid struct {
	Solid
	from, to       vg.Point
	radius, height vg.Length
}

// placeSolids lays out those solids that are in the data area.
func placeSolids(solids []Solid, at func(x, y float64) vg.Point, area vg.Rectangle) (placed []placedSolid) {
	area = grown(area, 0.01)
	for _, s := range solids {
		p := placedSolid{Solid: s, from: at(s.From[0], s.From[1]), to: at(s.To[0], s.To[1])}
		p.radius = at(s.From[0]+s.Radius, s.From[1]).X - p.from.X
		const legible = 5 // points
		p.height = max(legible, min(smallSize, at(s.From[0]+s.Height, s.From[1]).X-p.from.X))
		hasEnd := s.Shape == Stick || s.Shape == Wire
		if s.Shape != Key && inside(area, p.from) && (!hasEnd || inside(area, p.to)) {
			placed = append(placed, p)
		}
	}
	return placed
}

// Mix returns the colour that lies a share of the way from c to other.
func (c Color) Mix(other Color, share float64) (mixed Color) {
	for shift := 0; shift < 24; shift += 8 {
		a, b := float64(c>>shift&0xFF), float64(other>>shift&0xFF)
		mixed |= Color(math.Round(a+share*(b-a))) << shift
	}
	return mixed
}

const black, white Color = 0x000000, 0xFFFFFF

// ink is the colour of writing on c.
func (c Color) ink() Color {
	const dark = 125 // in luma, of 255
	if 0.3*float64(c>>16&0xFF)+0.59*float64(c>>8&0xFF)+0.11*float64(c&0xFF) < dark {
		return white
	}
	return black
}

// rim is the width of a solid's dark edge, and faintness the opacity of a faint one.
const rim, faintness = 0.55, 0.35

func (s placedSolid) draw(c vg.Canvas) {
	switch s.Shape {
	case Key, Ball, Block:
		s.drawBall(c)
	case Stick:
		s.drawStick(c)
	case Wire:
		stroke(c, draw.LineStyle{Color: s.Color.alpha(1), Width: 0.8}, s.from, s.to)
	case Tag:
		s.drawTag(c)
	case Words:
		text{s: s.Text, size: s.height, align: 0.5, color: s.Color.alpha(1)}.draw(c, s.from)
	}
}

// drawBall shades a ball with ever smaller and lighter discs, towards a light at the upper left.
func (s placedSolid) drawBall(c vg.Canvas) {
	const pointsPerShade, mostShades = 2, 9
	outline := disc
	if s.Shape == Block || s.Square {
		outline = square
	}
	if s.Faint {
		fill(c, s.Color.alpha(faintness), outline(s.from, s.radius))
		return
	}
	fill(c, s.Color.Mix(black, 0.65).alpha(1), outline(s.from, s.radius))
	inner := max(s.radius-rim, s.radius*0.8)
	shades := max(1, min(mostShades, int(inner/pointsPerShade)))
	for k := range shades {
		way := vg.Length(k) / vg.Length(shades)
		light := (float64(k) + 0.5) / float64(shades)
		shade := s.Color.Mix(black, 0.2*max(0, 1-3*light)).Mix(white, 0.6*light*light*light)
		shrunk := 0.9 * way * inner * (0.5 + 0.5*way)
		centre := s.from.Add(vg.Point{X: -0.42, Y: 0.48}.Scale(shrunk))
		fill(c, shade.alpha(1), outline(centre, inner-shrunk))
	}
	if s.Text != "" {
		size := min(labelSize, 1.5*s.radius)
		size *= min(1, 1.6*s.radius/textWidth(s.Text, size))
		text{s: s.Text, size: size, align: 0.5, color: s.Color.ink().alpha(1)}.draw(c, s.from)
	}
}

func (s placedSolid) drawStick(c vg.Canvas) {
	if s.Faint {
		fill(c, s.Color.alpha(faintness), s.rod(s.radius))
		return
	}
	fill(c, s.Color.Mix(black, 0.65).alpha(1), s.rod(s.radius))
	if s.radius > 1.5*rim {
		fill(c, s.Color.alpha(1), s.rod(s.radius-rim))
	}
	if s.radius > 4*rim {
		fill(c, s.Color.Mix(white, 0.45).alpha(1), s.rod(s.radius/3))
	}
}

// rod is the outline of a cylinder, whose ends look the rounder the more it tilts.
func (s placedSolid) rod(radius vg.Length) (path vg.Path) {
	along := unit(s.to.Sub(s.from))
	side := across(along).Scale(radius)
	bulge := along.Scale(radius * vg.Length(math.Abs(s.Tilt)) * 4 / 3) // puts a cubic's middle on the ellipse
	path.Move(s.from.Add(side))
	path.Line(s.to.Add(side))
	path.CubeTo(s.to.Add(side).Add(bulge), s.to.Sub(side).Add(bulge), s.to.Sub(side))
	path.Line(s.from.Sub(side))
	path.CubeTo(s.from.Sub(side).Sub(bulge), s.from.Add(side).Sub(bulge), s.from.Add(side))
	path.Close()
	return path
}

func (s placedSolid) drawTag(c vg.Canvas) {
	half := vg.Point{X: textWidth(s.Text, s.height)/2 + 1.5, Y: s.height/2 + 0.5}
	way := unit(s.to.Sub(s.from))
	toEdge := min(half.X/max(way.X, -way.X), half.Y/max(way.Y, -way.Y))
	leader := draw.LineStyle{Color: black.alpha(0.7), Width: 0.5}
	stroke(c, leader, s.from.Add(way.Scale(s.radius/2)), s.to.Sub(way.Scale(toEdge)))
	fill(c, white.alpha(0.8), vg.Rectangle{Min: s.to.Sub(half), Max: s.to.Add(half)}.Path())
	text{s: s.Text, size: s.height, align: 0.5}.draw(c, s.to)
}

func fill(c vg.Canvas, ink color.Color, path vg.Path) {
	c.SetColor(ink)
	c.Fill(path)
}

// disc is a circle of four cubics, which all formats draw alike.
func disc(centre vg.Point, radius vg.Length) (path vg.Path) {
	const bulge = 0.5523 // 4(√2 − 1)/3 puts the middle of the curve on the circle
	r := vg.Point{X: radius}
	path.Move(centre.Add(r))
	for range 4 {
		next := across(r)
		path.CubeTo(centre.Add(r).Add(next.Scale(bulge)), centre.Add(next).Add(r.Scale(bulge)), centre.Add(next))
		r = next
	}
	return path
}

// square has about the area of the disc.
func square(centre vg.Point, radius vg.Length) vg.Path {
	return grown(vg.Rectangle{Min: centre, Max: centre}, 0.88*radius).Path()
}

// unit returns the direction of p, or that of x if p is zero.
func unit(p vg.Point) vg.Point {
	length := vg.Length(math.Hypot(float64(p.X), float64(p.Y)))
	if length == 0 {
		return vg.Point{X: 1}
	}
	return p.Scale(1 / length)
}

// across is p turned left by a right angle.
func across(p vg.Point) vg.Point { return vg.Point{X: -p.Y, Y: p.X} }
