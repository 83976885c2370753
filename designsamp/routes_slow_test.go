package designsamp_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/equilibrium"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/internal/study/route"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// natural holds plain trajectories from equilibrium in A to B: the time of each, and its last stretch from A.
type natural struct {
	waits       []float64
	transitions []route.Transition

	m         *dynamics.Machine
	design    []simd.Row
	observers []dynamics.Observer
}

func naturalTransitions(t *testing.T, model ds.Model, p []float64, coordinates []string, rounds int) *natural {
	e, err := ds.EngineOf(model, "")
	if err != nil {
		t.Fatal(err)
	}
	n := &natural{m: e.NewMachine(t.Context(), random.Root(1, 0).Sub("natural", 0)), design: dynamics.Rows(p)}
	for _, formula := range coordinates {
		observer, err := n.m.Observe(formula)
		if err != nil {
			t.Fatal(err)
		}
		n.observers = append(n.observers, observer)
	}
	starts, err := equilibrium.New(n.m, n.design, dynamics.Rows(e.Start))
	for round := 0; round < rounds && err == nil; round++ {
		n.run(starts.X, round%2*simd.Lanes)
		err = starts.Next()
	}
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// run follows a trajectory in each lane until it is in B. They count as the chains from the given number on.
func (n *natural) run(starts []simd.Row, firstChain int) {
	const chunk = 64 // steps between looks
	m, width := n.m, len(n.observers)
	path, states, values := m.NewPath(chunk+1), make([]simd.Row, chunk), make([]simd.Row, width)
	copy(path.X(0), starts)
	m.Launch(path, n.design)
	var tracks [simd.Lanes][]float64
	var arrived [simd.Lanes]bool
	for step := 0; slices.Contains(arrived[:], false); step++ {
		j := step % chunk
		if j == 0 {
			m.Grow(path, 1, 1, chunk, n.design)
			m.Watch(states, path, 0, n.design)
		}
		for k, observe := range n.observers {
			values[k] = observe(path.X(j), n.design)
		}
		for lane, state := range states[j] {
			if arrived[lane] || dynamics.State(state) == dynamics.InA {
				tracks[lane] = tracks[lane][:0]
				continue
			}
			for k := range values {
				tracks[lane] = append(tracks[lane], values[k][lane])
			}
			arrived[lane] = dynamics.State(state) == dynamics.InB
			if arrived[lane] {
				n.waits = append(n.waits, float64(step)*m.Dt)
				n.transitions = append(n.transitions, route.Transition{
					Outline: route.Trace(tracks[lane], width), Chain: firstChain + lane, Weight: 1,
					Time: float64(len(tracks[lane])/width) * m.Dt,
				})
			}
		}
		if j == chunk-1 {
			copy(path.Frames(0, 2), path.Frames(chunk, 2))
		}
	}
}

// evaporated counts the transitions in which two discs are further apart than in a straight row of seven.
func evaporated(transitions []route.Transition) (n int) {
	const row = 6 * 1.2
	for _, t := range transitions {
		if slices.Max(slices.Concat(route.Group([]route.Transition{t}).Course(0)...)) > row {
			n++
		}
	}
	return n
}

// openCluster is the cluster with a weak bond to disc 1, and a B that any disc reaches by leaving the centre. With the
// model's own B, a tenth of the transitions rest in other isomers for a hundred times as long as the others take.
func openCluster() (model ds.Model, design ds.Design, p []float64) {
	model, design = models.Cluster(), ds.Design{"e01": 4, "e12": 5, "e16": 5, "e26": 10}
	model.TObs = 0
	for disc := 2; disc < len(model.Particles); disc++ {
		model.B += fmt.Sprintf(" || dist(0, %d) > 1.8", disc)
	}
	const otherDepths = 7
	for _, param := range model.Design {
		design[param.Name] = cmp.Or(design[param.Name], otherDepths)
		p = append(p, design[param.Name])
	}
	return model, design, p
}

func TestClusterMatchesBruteForce(t *testing.T) {
	tier.Slow(t)
	model, design, p := openCluster()
	const precision, rounds = 0.05, 200
	sampled, err := ds.MechanismOf(t.Context(), model, p, asking(precision, ""))
	if err != nil {
		t.Fatal(err)
	}
	brute := naturalTransitions(t, model, p, sampled.Coordinates.Routes, rounds)
	joined := route.Join([]route.Grouping{sampled.Grouping(), route.Group(brute.transitions)})
	if len(sampled.Routes) < 2 {
		t.Errorf("the rearrangements make %d route", len(sampled.Routes))
	}
	for i := range joined[0].Routes {
		got, want := joined[0].Share(i), joined[1].Share(i)
		what := fmt.Sprintf("the share of route %d", i+1)
		t.Logf("%s is %.4f, and %.4f by brute force", what, got, want)
		agrees(t, what, got.Value, got.Error, want.Value, want.Error, precision/2)
	}
	t.Logf("by themselves, the %d sampled transitions make %d routes", len(joined[0].Labels), len(sampled.Routes))
	if n := evaporated(sampled.Grouping().Transitions); n > 0 {
		t.Errorf("%d of %d sampled transitions have evaporated", n, len(sampled.Grouping().Transitions))
	}

	wait, spread := stat.MeanStdDev(brute.waits, nil)
	want, wantError := 1/wait, spread/(wait*wait*math.Sqrt(float64(len(brute.waits))))
	rate, err := ds.Rate(t.Context(), model, design, asking(precision, ds.Softened))
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("k is %.5f ± %.5f, and %.5f ± %.5f by brute force", rate.Rate, rate.Error, want, wantError)
	agrees(t, "k", rate.Rate, rate.Error, want, wantError, precision*want)
}
