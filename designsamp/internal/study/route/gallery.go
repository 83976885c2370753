package route

import (
	"math"
	"slices"
)

// Gallery keeps a few whole paths, spread over the shapes that it has been offered. The routes are
// known only at the end, and there is no room for every path; this way even a rare route has one to show.
type Gallery[Path any] struct {
	Exhibits []Exhibit[Path]

	offers int
	// spacing is the distance between the two nearest exhibits of a full gallery, of which spare has less support.
	spacing float64
	spare   int
	metric  metric
}

// Exhibit is a transition with its path.
type Exhibit[Path any] struct {
	Transition
	Path Path
	// Index is the number of offers before this one.
	Index int
	// support counts the offers that were nearest to this one.
	support int
}

// exhibits is the size of a gallery. For one block, that is less memory than its chains take.
const exhibits = 48

// Offer keeps a transition if it is further from the exhibits than two of them are from each other.
// Only then is path called.
func (g *Gallery[Path]) Offer(t Transition, path func() Path) {
	g.offers++
	if len(g.Exhibits) == exhibits {
		nearest, gap := g.nearest(t, exhibits)
		if gap <= g.spacing {
			g.Exhibits[nearest].support++
			return
		}
		g.Exhibits = slices.Delete(g.Exhibits, g.spare, g.spare+1)
	}
	g.Exhibits = append(g.Exhibits, Exhibit[Path]{Transition: t, Path: path(), Index: g.offers - 1})
	if len(g.Exhibits) == exhibits {
		g.findSpare()
	}
}

// nearest searches the first n exhibits.
func (g *Gallery[Path]) nearest(t Transition, n int) (nearest int, gap float64) {
	gap = math.Inf(1)
	for i, e := range g.Exhibits[:n] {
		distance := g.metric.distance(t.points, e.points)
		if distance < gap {
			nearest, gap = i, distance
		}
	}
	return nearest, gap
}

func (g *Gallery[Path]) findSpare() {
	if g.metric == nil {
		var first []Transition
		for _, e := range g.Exhibits {
			first = append(first, e.Transition)
		}
		g.metric = pooled(first)
	}
	g.spacing = math.Inf(1)
	for i, e := range g.Exhibits {
		other, gap := g.nearest(e.Transition, i)
		if gap >= g.spacing {
			continue
		}
		g.spacing, g.spare = gap, i
		if g.Exhibits[other].support < e.support {
			g.spare = other
		}
	}
}
