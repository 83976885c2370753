package study

import (
	"context"
	"errors"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
)

// Landscape is the rate on a grid of designs.
type Landscape struct {
	Nodes []Node
	// Anchor is the fastest design, where Method fixed the absolute scale.
	Anchor []float64
	Method string
}

// Node is designsamp.Node.
type Node struct {
	At                            []float64
	Probability, ProbabilityError float64
	Rate, Error                   float64
	Missing                       string
}

// maxNodes is the size of the largest landscape.
const maxNodes = 1024

// Landscape varies the listed parameters of a design over their whole ranges, with that many points each.
func (s *Study) Landscape(base []float64, params []int, points int) (*Landscape, error) {
	g := lattice.Grid{Base: base}
	for _, k := range params {
		g.Axes = append(g.Axes, lattice.Across(s.space(), k, points))
	}
	if g.Size() > maxNodes {
		return nil, fmt.Errorf("the landscape would have %d designs, and the limit is %d; lower Options.Points",
			g.Size(), maxNodes)
	}
	for i := range g.Size() {
		start := (g.Size()/2 + i) % g.Size()
		if s.usable(g.Design(start)) {
			return s.landscape(g, start)
		}
	}
	return nil, fmt.Errorf("no design of the landscape will do to start from: %w", s.check(g.Design(0)))
}

func (s *Study) landscape(g lattice.Grid, start int) (*Landscape, error) {
	c, err := s.part("walk", 0, walkTime).compare(g, start, s.Precision, nil)
	if err != nil {
		return nil, err
	}
	if !c.known(c.base) {
		return nil, errors.New("too few chains visited the fastest design to fix the scale; " +
			"allow more time, or narrow the ranges")
	}
	if _, err := s.examine(c.walk.Paths); err != nil {
		return nil, err
	}
	anchor, err := s.part("anchor", 0, landscapeScale).probability(g.Design(c.base), anchorShare*s.Precision)
	if err != nil {
		return nil, err
	}
	const plateauShare = 0.7 // so a rate has a little more error than its probability
	plateaus, length, err := s.plateaus(c, plateauShare*s.Precision)
	if errors.Is(err, context.DeadlineExceeded) {
		s.Warnings.NoCurve(err)
		plateaus = make([]ensemble.Plateau, g.Size())
	} else if err != nil {
		return nil, err
	}
	r := &Landscape{Anchor: g.Design(c.base), Method: anchor.Method}
	worst := 0.0
	for node, plateau := range plateaus {
		n := s.node(c, node, anchor.Probability, plateau, length)
		r.Nodes = append(r.Nodes, n)
		if n.Probability > 0 {
			worst = max(worst, n.ProbabilityError/n.Probability)
		}
	}
	s.Warnings.Precision(worst, s.Precision)
	return r, nil
}

func (s *Study) node(c *comparison, node int, anchor estimate.Number, end ensemble.Plateau, length float64) (n Node) {
	at := c.walk.Grid.Design(node)
	for _, a := range c.walk.Grid.Axes {
		n.At = append(n.At, at[a.Params[0]])
	}
	where := s.space().Format(at)
	switch {
	case c.survey.Forbidden[node]:
		n.Missing = "not allowed"
	case c.survey.Uncovered[node]:
		n.Missing = "no Z"
		s.Warnings.Uncovered(where)
	case !c.known(node):
		n.Missing = "not visited"
		s.Warnings.Unvisited(where)
	}
	if n.Missing != "" {
		return n
	}
	p := anchor.Times(c.ratio(node, c.base))
	n.Probability, n.ProbabilityError = p.Value, p.Error
	if !end.Flat() {
		n.Missing = "no plateau"
		s.Warnings.NoPlateau(where, length, end)
		return n
	}
	k := p.Times(end.Rate())
	n.Rate, n.Error = k.Value, k.Error
	return n
}
