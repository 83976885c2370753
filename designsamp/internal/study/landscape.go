package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
	"github.com/designsamp/designsamp/designsamp/internal/study/lattice"
)

// Landscape is the rate on a grid of designs.
type Landscape struct {
	// Params indexes the parameters that vary, and Base holds the others.
	Params []int
	Base   []float64
	Nodes  []Node
	// Anchor is the fastest design, where Method fixed the absolute scale.
	Anchor []float64
	Method string
	// Of is the formula of the rates that was asked for, if any.
	Of string
}

// Node is designsamp.Node.
type Node struct {
	At                []float64
	Probability, Rate estimate.Number
	Missing           string
	Method            string
	// Products holds, if there are rivals or a formula, each rate that was asked for.
	Products []Product
}

// Design is the whole design at a node.
func (l *Landscape) Design(n Node) []float64 {
	p := slices.Clone(l.Base)
	for i, k := range l.Params {
		p[k] = n.At[i]
	}
	return p
}

// maxNodes is the size of the largest landscape.
const maxNodes = 1024

// shrinking says how to make a grid smaller. Options.Points does not thin a discrete parameter.
func (s *Study) shrinking(g lattice.Grid) string {
	var remedies []string
	fewest := 1 // designs, at the lowest Options.Points
	for _, axis := range g.Axes {
		if axis.Discrete {
			fewest *= len(axis.Nodes)
			remedies = append(remedies, "list fewer Values for "+s.space()[axis.Params[0]].Name)
		} else {
			fewest *= 2
		}
	}
	if len(remedies) < len(g.Axes) && fewest <= maxNodes {
		remedies = append(remedies, "lower Options.Points")
	}
	return strings.Join(remedies, ", or ")
}

// Landscape varies the listed parameters of a design over their whole ranges, with that many points each.
// It finds the rates that a formula names or, with none, those of all products.
func (s *Study) Landscape(base []float64, params []int, points int, of *goal.Formula) (*Landscape, error) {
	g := lattice.Grid{Base: base}
	for _, k := range params {
		g.Axes = append(g.Axes, lattice.Across(s.space(), k, points))
	}
	if g.Size() > maxNodes {
		return nil, fmt.Errorf("the landscape would have %d designs, and the limit is %d; %s",
			g.Size(), maxNodes, s.shrinking(g))
	}
	names := s.Config.Engine.Products()
	if of != nil {
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(of.Products(), name) })
	}
	each := make([]*Landscape, len(names))
	err := s.eachProduct(names, func(at *Study, i int) (err error) {
		each[i], err = inBatches(at, "landscape", func(s *Study) (*Landscape, error) {
			return (&charting{Study: s, grid: g, nodes: make([]Node, g.Size())}).chart()
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	l := each[0]
	l.Base, l.Params = base, params
	if of != nil {
		l.Of = of.Source
	}
	if of != nil || len(names) > 1 {
		l.gather(names, each)
	}
	return l, nil
}

// gather puts the rates of each product's landscape, which may be nil, into the nodes. Rate stays B's alone.
func (l *Landscape) gather(names []string, each []*Landscape) {
	for node := range l.Nodes {
		n := &l.Nodes[node]
		for i, name := range names {
			product := Product{Name: name}
			if each[i] != nil {
				own := each[i].Nodes[node]
				product.Rate, product.Method = own.Rate, own.Method
			}
			if product.Rate.Value == 0 {
				n.Missing = cmp.Or(n.Missing, "no rate for "+name)
			}
			n.Products = append(n.Products, product)
		}
		if names[0] != system.ProductB {
			n.Rate, n.Method = estimate.Number{}, ""
		}
	}
}

// charting is a landscape under way.
type charting struct {
	*Study
	grid   lattice.Grid
	nodes  []Node
	result Landscape
	// starts lists the nodes that natural trajectories can start at, from the middle of the grid on.
	starts []int
}

func (l *charting) chart() (*Landscape, error) {
	g := l.grid
	for i := range l.nodes {
		node := (g.Size()/2 + i) % g.Size()
		at, n := g.Design(node), &l.nodes[node]
		for _, a := range g.Axes {
			n.At = append(n.At, at[a.Params[0]])
		}
		if !l.allowed(at) {
			n.Missing = "not allowed"
		} else if l.usable(at) {
			l.starts = append(l.starts, node)
		}
	}
	if l.starts == nil {
		return nil, fmt.Errorf("no design of the landscape will do to start from: %w", l.check(g.Design(0)))
	}
	k, err := l.arriving()
	if err != nil {
		return nil, err
	}
	start, err := l.byBruteForce(k)
	if l.Config.Engine.Arriving() {
		if err == nil {
			err = l.rates(k, start)
		}
	} else {
		err = l.withProbabilities(k, start, err)
	}
	if err != nil && !l.salvage() {
		return nil, err
	}
	l.result.Nodes = l.nodes
	l.Warnings.Precision(l.result.Worst(), l.Precision)
	return &l.result, nil
}

// salvage reports whether work that was stopped has numbers to show. It marks the nodes that have no rate.
func (l *charting) salvage() bool {
	hasNumbers := func(n Node) bool { return n.Rate.Value > 0 || n.Probability.Value > 0 }
	if l.Context.Err() == nil || !slices.ContainsFunc(l.nodes, hasNumbers) {
		return false
	}
	for _, node := range l.lacking(rateOf) {
		l.nodes[node].Missing = "stopped"
	}
	return true
}

func rateOf(n Node) float64        { return n.Rate.Value }
func probabilityOf(n Node) float64 { return n.Probability.Value }

// byBruteForce does the nodes at which that is cheaper than their share of a walk.
// It returns a node that is fit to anchor the rates of the others, or −1.
func (l *charting) byBruteForce(k *Study) (anchor int, err error) {
	if l.Method != "" && l.Method != BruteForce {
		return -1, nil
	}
	var designs [][]float64
	for _, node := range l.starts {
		designs = append(designs, l.grid.Design(node))
	}
	found, err := k.pilot(designs, nodeWait, 0)
	if err != nil {
		return -1, err
	}
	limit := nodeWait * found.length
	if floats.Sum(found.waits) <= limit*float64(len(designs))+ladderWait*found.length { // a walk has its own overhead
		limit = math.Inf(1)
	}
	anchor, nearest := -1, math.Inf(1)
	for i, wait := range found.waits {
		if gap := math.Abs(math.Log(wait / (anchorWait * found.length))); gap < nearest {
			anchor, nearest = l.starts[i], gap
		}
		if wait > limit {
			continue
		}
		at := l.part("node", l.starts[i], 1/float64(len(designs)+2-i))
		at.Report = func(string, float64) { l.Report("brute force", float64(i)/float64(len(designs))) }
		n, err := kept(at, "node", func(s *Study) (Node, error) { return s.countNode(designs[i], wait) })
		if err != nil {
			return anchor, err
		}
		n.At = l.nodes[l.starts[i]].At
		l.nodes[l.starts[i]] = n
	}
	if fastest := floats.MinIdx(found.waits); found.waits[fastest] <= limit {
		l.result.Anchor, l.result.Method = designs[fastest], BruteForce
	}
	if l.lacking(rateOf) != nil {
		return anchor, nil
	}
	if err := l.checkSteps(l.result.Anchor); err != nil {
		l.Warnings.NoPaths(err)
	}
	return anchor, nil
}

// countNode finds k at a node by brute force, and P too where that is affordable.
func (s *Study) countNode(p []float64, wait float64) (n Node, err error) {
	r := &Rate{Design: p}
	if !s.Config.Engine.Arriving() {
		a, err := s.part("probability", 0, passageTime).count(p, s.Precision, false)
		if err != nil {
			return n, err
		}
		n.Probability = a.Found
	}
	_, err = s.timed(r, wait)
	n.Rate, n.Method = r.Rate, BruteForce
	return n, err
}

// lacking lists the allowed nodes that have no such value yet.
func (l *charting) lacking(value func(Node) float64) (nodes []int) {
	for node, n := range l.nodes {
		if n.Missing == "" && value(n) == 0 {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// walked compares the wanted nodes with the start or, if that is −1, all nodes with the fastest.
// It returns what brute force or a ladder gives at the base. It marks the nodes that stay unknown.
func (l *charting) walked(s *Study, start int, wanted []int) (c *comparison, anchor estimate.Number, err error) {
	fast := start >= 0
	if fast {
		c, err = s.part("walk", 0, walkTime).compare(l.grid, start, s.Precision, wanted)
	} else {
		c, err = s.part("walk", 0, walkTime).compare(l.grid, l.starts[0], s.Precision, nil)
	}
	if err != nil {
		return nil, anchor, err
	}
	if !c.known(c.base) {
		return nil, anchor, errors.New("too few chains visited the fastest design to fix the scale; " +
			"allow more time, or narrow the ranges")
	}
	if _, err := s.examine(c.walk.Paths); err != nil {
		return nil, anchor, err
	}
	for _, node := range wanted {
		where := s.space().Format(l.grid.Design(node))
		switch {
		case c.known(node):
		case c.survey.Uncovered[node]:
			l.nodes[node].Missing = "no Z"
			s.Warnings.Uncovered(where)
		default:
			l.nodes[node].Missing = "not visited"
			l.grid.Closed = append(l.grid.Closed, node) // a later walk need not wait for it again
			s.Warnings.Unvisited(where)
		}
	}
	at, base := s.part("anchor", 0, landscapeScale), l.grid.Design(c.base)
	a := Absolute{Method: BruteForce}
	switch {
	case fast:
		a.Found, err = at.anchor(c, anchorShare*s.Precision)
	case s.Config.Engine.Arriving():
		at.Precision *= anchorShare
		a, err = at.constant(&Rate{Design: base})
		a.Found = c.survey.Settled(c.base, a.Found)
	default:
		a, err = at.probability(base, anchorShare*s.Precision)
	}
	l.result.Anchor, l.result.Method = base, a.Method
	return c, a.Found, err
}

// rates finds by a walk the rates that brute force left.
func (l *charting) rates(k *Study, start int) error {
	wanted := l.lacking(rateOf)
	if wanted == nil {
		return nil
	}
	c, anchor, err := l.walked(k, start, wanted)
	for _, node := range wanted {
		if n := &l.nodes[node]; err == nil && c.known(node) {
			n.Rate, n.Method = c.value(node, anchor), Ladder
		}
	}
	return err
}
