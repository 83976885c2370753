package lattice

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
)

// plane has k at 0, 1 and 2, and n at 5 and 7. The parameter between them stays at 9.
func plane() Grid {
	space := design.Space{{Name: "k", Max: 2}, {Name: "fixed", Max: 10}, {Name: "n", Values: []float64{5, 7}}}
	return Grid{Base: []float64{0, 9, 5}, Axes: []Axis{Across(space, 0, 3), Across(space, 2, 3)}}
}

func TestNodesAreNumberedWithTheLastAxisFastest(t *testing.T) {
	g := plane()
	want := [][]float64{{0, 9, 5}, {0, 9, 7}, {1, 9, 5}, {1, 9, 7}, {2, 9, 5}, {2, 9, 7}}
	if g.Size() != len(want) || g.Node([]float64{0.5, 9, 5}) != -1 {
		t.Fatalf("there are %d nodes, and a ramp is node %d", g.Size(), g.Node([]float64{0.5, 9, 5}))
	}
	for node, p := range want {
		if !slices.Equal(g.Design(node), p) || g.Node(p) != node {
			t.Errorf("node %d is %v, and %v is node %d", node, g.Design(node), p, g.Node(p))
		}
	}
}

// Visits measure probabilities only if the step itself favours no node, at an end or inside.
func TestStepFavoursNoNode(t *testing.T) {
	const walkers, steps = 20000, 20
	g := plane()
	rng := rand.New(rand.NewPCG(1, 2))
	visits := make([]float64, g.Size())
	for range walkers {
		p := g.Design(0)
		for range steps {
			_, _, _ = g.step(rng, nil, p, chain.DesignStep{Size: 0.5})
		}
		node := g.Node(p)
		if node >= 0 {
			visits[node]++
		}
	}
	want := nodeShare / (2 + nodeShare) / 2 // the first axis has two ramps, and the second two values
	for node, n := range visits {
		if math.Abs(n/walkers-want) > 4*math.Sqrt(want*(1-want)/walkers) {
			t.Errorf("node %d has a share of %g, want %g", node, n/walkers, want)
		}
	}
}
