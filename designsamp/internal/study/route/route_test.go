package route

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/internal/tier"
)

// way gives the two sideways coordinates of a channel, at a part s of its length.
type way func(s float64) (y, z float64)

func arch(y, z float64) way {
	return func(s float64) (float64, float64) { return y * math.Sin(math.Pi*s), z * math.Sin(math.Pi*s) }
}

// walk drifts and diffuses from x = 0 to 2 along a channel 0.12 wide.
func walk(rng *rand.Rand, w way) (frames []float64) {
	const step, drift, memory = 0.05, 0.015, 0.91
	var x, dy, dz float64
	for x < 2 {
		x = math.Abs(x + drift + step*rng.NormFloat64())
		dy = memory*dy + step*rng.NormFloat64()
		dz = memory*dz + step*rng.NormFloat64()
		y, z := w(x / 2)
		frames = append(frames, x, y+dy, z+dz)
	}
	return frames
}

// source describes chains that keep each transition for about hold looks, and then draw a way with its label.
type source struct {
	chains, looks, hold int
	draw                func(rng *rand.Rand) (way, int)
}

func (s source) sample(seed uint64) (transitions []Transition, labels []int) {
	rng := rand.New(rand.NewPCG(seed, 0))
	for chain := range s.chains {
		var t Transition
		var label int
		for look := range s.looks {
			if look == 0 || rng.IntN(s.hold) == 0 {
				var w way
				w, label = s.draw(rng)
				frames := walk(rng, w)
				t = Transition{Trace(frames, 3), chain, 1, float64(len(frames) / 3)}
			}
			transitions, labels = append(transitions, t), append(labels, label)
		}
	}
	return transitions, labels
}

// among draws ways by their shares, which fall and add up to one.
func among(ways []way, shares ...float64) func(*rand.Rand) (way, int) {
	limits := floats.CumSum(make([]float64, len(shares)), shares)
	return func(rng *rand.Rand) (way, int) {
		i, _ := slices.BinarySearch(limits[:len(limits)-1], rng.Float64())
		return ways[i], i
	}
}

// seeds is the number of samples of each case.
func seeds() uint64 {
	if tier.RunsSlow() {
		return 20
	}
	return 2
}

func TestContinuaStayWhole(t *testing.T) {
	tier.Long(t)
	for name, draw := range map[string]func(*rand.Rand) way{
		"channel": func(*rand.Rand) way { return arch(1, 0) },
		"fan":     func(rng *rand.Rand) way { return arch(8*rng.Float64(), 0) },
		"tail":    func(rng *rand.Rand) way { return arch(rng.ExpFloat64(), 0) },
		"sheet":   func(rng *rand.Rand) way { return arch(rng.NormFloat64(), 2*rng.NormFloat64()) },
		"ring": func(rng *rand.Rand) way {
			sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
			return arch(2*sin, 2*cos)
		},
	} {
		for _, s := range []source{{16, 16, 1, nil}, {32, 40, 1, nil}, {32, 40, 20, nil}, {256, 4, 2, nil}} {
			s.draw = func(rng *rand.Rand) (way, int) { return draw(rng), 0 }
			for seed := range seeds() {
				transitions, _ := s.sample(seed)
				g := Group(transitions)
				if g.Routes != 1 || g.Share(0).Value != 1 || !g.Mixed() {
					t.Errorf("a %s has %d routes, from %+v with seed %d", name, g.Routes, s, seed)
				}
			}
		}
	}
}

func bends(first, second float64) way {
	return func(s float64) (float64, float64) {
		if s < 0.5 {
			return first * math.Sin(2*math.Pi*s), 0
		}
		return -second * math.Sin(2*math.Pi*s), 0
	}
}

func TestRoutesAreFound(t *testing.T) {
	forks := []way{bends(1, 1), bends(1, -1), bends(-1, 1), bends(-1, -1)}
	for name, c := range map[string]struct {
		ways   []way
		shares []float64
		// strays is the part of the transitions that may lie nearer to another route than to their own.
		strays float64
	}{
		"a rare one": {[]way{arch(1, 0), arch(-1, 0)}, []float64{0.99, 0.01}, 0},
		// The ridge between these is 3.5 kT at its highest. One of 2.4 kT is missed in about one sample of twenty.
		"near ones":      {[]way{arch(0.35, 0), arch(-0.35, 0)}, []float64{0.7, 0.3}, 0.01},
		"forks in a row": {forks, []float64{0.5, 0.3, 0.15, 0.05}, 0},
		"far and near":   {[]way{arch(0.4, 0), arch(-0.4, 0), arch(0, 4)}, []float64{0.6, 0.3, 0.1}, 0},
	} {
		for seed := range seeds() {
			transitions, labels := source{32, 128, 2, among(c.ways, c.shares...)}.sample(seed)
			g := Group(transitions)
			wrong := 0.0
			for i, label := range labels {
				wrong += 1 - g.takes(i, label)
			}
			if g.Routes != len(c.ways) || wrong > c.strays*float64(len(labels)) || !g.Mixed() {
				t.Errorf("%s, seed %d: %d routes, and %g transitions on the wrong one", name, seed, g.Routes, wrong)
				continue
			}
			for i, want := range c.shares {
				share := g.Share(i)
				// A transition is kept for two looks on average, which triples the variance.
				wantError := math.Sqrt(3 * want * (1 - want) / float64(len(labels)))
				if math.Abs(share.Value-want) > 4*wantError || math.Abs(math.Log(share.Error/wantError)) > math.Ln2 {
					t.Errorf("%s, seed %d: the share is %v, want %g ± %.2g", name, seed, share, want, wantError)
				}
			}
		}
	}
}

var twoWays = []way{arch(1, 0), arch(-1, 0)}

func TestWeightsSetTheSharesAndTheOrder(t *testing.T) {
	transitions, labels := source{32, 20, 1, among(twoWays, 0.75, 0.25)}.sample(1)
	var weights [2]float64
	for i, label := range labels {
		transitions[i].Weight, transitions[i].Time = float64(1+8*label), float64(10+label)
		weights[label] += transitions[i].Weight
	}
	g := Group(transitions)
	want := weights[1] / (weights[0] + weights[1])
	if math.Abs(g.Share(0).Value-want) > 1e-12 || g.Time(0).Value != 11 || g.Time(1).Value != 10 {
		t.Errorf("the first route has the share %v and the time %v, want %g and 11", g.Share(0), g.Time(0), want)
	}
	courses := [][][]float64{g.Course(0), g.Course(1)}
	if math.Abs(courses[0][1][Places/2]+1) > 0.1 || g.Telling(courses)[0] != 1 {
		t.Errorf("the first route's course is %.2f, and the telling coordinates are %v", courses[0], g.Telling(courses))
	}
}

func TestEffectiveDiscountsRepeats(t *testing.T) {
	const chains, looks, hold = 128, 100, 4
	transitions, _ := source{chains, looks, hold, among(twoWays, 0.5, 0.5)}.sample(1)
	got := Grouping{Transitions: transitions, metric: pooled(transitions)}.Effective()
	want := float64(chains*looks) / (2*hold - 1)
	if math.Abs(got/want-1) > 4*math.Sqrt(2.0/chains) { // a variance is known that well from so many chains
		t.Errorf("the transitions count as %.0f, want %.0f", got, want)
	}
}

func TestChainsThatKeepToTheirRoutesAreNotMixed(t *testing.T) {
	transitions, labels := source{32, 20, 1, among(twoWays, 0.5, 0.5)}.sample(1)
	for i, label := range labels {
		transitions[i].Chain = transitions[i].Chain/2*2 + label
	}
	g := Group(transitions)
	if g.Routes != 2 || g.Mixed() {
		t.Errorf("there are %d routes, and Mixed is %t", g.Routes, g.Mixed())
	}
}

func TestJoinedRoutesKeepTheirNumbers(t *testing.T) {
	ways := append(slices.Clone(twoWays), arch(0, 2))
	var parts []Grouping
	var truth [][]int
	for seed, shares := range [][]float64{{1, 0, 0}, {0.6, 0.4, 0}, {0.1, 0.88, 0.02}} {
		transitions, labels := source{32, 32, 1, among(ways, shares...)}.sample(uint64(seed))
		parts, truth = append(parts, Group(transitions)), append(truth, labels)
	}
	joined := Join(parts)
	for i, g := range joined {
		if g.Routes != len(ways) || !slices.Equal(g.Labels, truth[i]) {
			t.Errorf("ensemble %d has %d routes, or the wrong labels", i, g.Routes)
		}
	}
	if absent := joined[0].Share(1); absent.Value != 0 || absent.Error == 0 {
		t.Errorf("a route that was not taken has the share %v, want 0 with an error", absent)
	}
}

func TestUnitsAndIdleCoordinatesDoNotMatter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	var transitions []Transition
	var labels []int
	for i := range 500 {
		w, label := among(twoWays, 0.8, 0.2)(rng)
		var frames []float64
		for frame := range slices.Chunk(walk(rng, w), 3) {
			frames = append(frames, 1e6*frame[0], 1e-6*frame[1], 1e3*frame[2], 7)
		}
		transitions, labels = append(transitions, Transition{Trace(frames, 4), i % 16, 1, 1}), append(labels, label)
	}
	if g := Group(transitions); !slices.Equal(g.Labels, labels) {
		t.Errorf("there are %d routes, or the wrong labels", g.Routes)
	}
}

func TestOutlineDropsLoopsAndRests(t *testing.T) {
	// A straight way along x, with a long excursion in y halfway that comes back.
	var frames []float64
	for j := range 141 {
		frames = append(frames, float64(j)/20, 0)
		for k := 0; j == 70 && k < 2000; k++ {
			frames = append(frames, 3.5, 3*math.Sin(math.Pi*float64(k)/200))
		}
	}
	outline := curve{Trace(frames, 2).points, 2}
	for place := range Places {
		if floats.Distance(outline.at(place), []float64{float64(place) + 0.5, 0}, 2) > 0.5 {
			t.Errorf("place %d is at %.2f", place, outline.at(place))
		}
	}
}

func TestDegenerateTransitionsMakeOneRoute(t *testing.T) {
	for _, frames := range [][]float64{nil, {1, 2}, {1, 2, 1, 2}, {0, 0, 1, 1}} {
		var transitions []Transition
		for chain := range 64 {
			transitions = append(transitions, Transition{Trace(frames, 2), chain % 16, 1, 1})
		}
		g := Group(transitions)
		if g.Routes != 1 || floats.HasNaN(g.Course(0)[0]) || math.IsNaN(g.Oddness(0)(transitions[0])) {
			t.Errorf("the frames %v give %d routes, the first along %v", frames, g.Routes, g.Course(0))
		}
	}
}

func TestGalleryKeepsATypicalPathOfARareRoute(t *testing.T) {
	transitions, labels := source{16, 200, 1, among(twoWays, 0.995, 0.005)}.sample(1)
	var gallery Gallery[int]
	for i, offer := range transitions {
		gallery.Offer(offer, func() int { return i })
	}
	g := Group(transitions)
	least := []float64{math.Inf(1), math.Inf(1)}
	for _, e := range gallery.Exhibits {
		if e.Index != e.Path {
			t.Fatalf("offer %d has the index %d", e.Path, e.Index)
		}
		least[labels[e.Index]] = min(least[labels[e.Index]], g.Oddness(labels[e.Index])(e.Transition))
	}
	const average = 2
	if len(gallery.Exhibits) != exhibits || slices.Max(least) > average {
		t.Errorf("of %d exhibits, the least odd of each route have %.2f", len(gallery.Exhibits), least)
	}
}

func BenchmarkGroup(b *testing.B) {
	transitions, _ := source{32, 256, 1, among(twoWays, 0.9, 0.1)}.sample(1)
	for b.Loop() {
		Group(transitions)
	}
}
