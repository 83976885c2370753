package explore

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// A transition is read at so many frames, evenly spaced.
	readFrames = 24
	// Families are compared by a look every few moves, over firstLooks and then twice as many, up to mostLooks.
	lookEvery, firstLooks, mostLooks = 4, 16, 128
	// Chains agree if the mean of each trait, in each, is within so many standard deviations of the
	// median: a tight limit for how the design acts on them, and a loose one for the rest, which relaxes slowly.
	tight, loose = 1.0, 2.5
	// With leaps, chains within joined times the limit have each been on more than one route.
	joined = 2
	// A gap of clearBreak times the limit between neighbours, after the most looks, parts two families.
	// One of foreign does at once.
	clearBreak, foreign = 1.5, 4
	// Leaps are of use if each chain makes one in so many moves.
	leapEvery = 64
	// faint is a difference of energy, in kT, that changes no result.
	faint = 0.05
	// stayers of each block begin the comparison on the route of the first paths, in case no other returns to it.
	stayers = 2
)

// reading is what the frames of each lane's transition show.
type reading struct {
	// top is the frame of highest energy, which is peak.
	top  []simd.Row
	peak simd.Row
	// duration is the log of the steps, and detour the lowest score.
	duration, detour simd.Row
	// means holds that of each observer.
	means []simd.Row
}

// withSoftness returns a block's designs at another softness.
func withSoftness(b paths.Block, softness float64) []simd.Row {
	designs := slices.Clone(b.Designs())
	designs[len(designs)-1] = simd.Fill(softness)
	return designs
}

func read(b paths.Block, view chain.View, designs []simd.Row, observers ...dynamics.Observer) reading {
	m := b.Worker()
	r := reading{top: make([]simd.Row, m.Coordinates), peak: simd.Fill(math.Inf(-1)), detour: simd.Fill(math.Inf(1))}
	x := make([]simd.Row, m.Coordinates)
	r.means = make([]simd.Row, len(observers))
	for k := range readFrames {
		for lane := range simd.Lanes {
			steps := view.Arrive[lane] - view.Leave[lane]
			r.duration[lane] = math.Log(float64(steps))
			simd.CopyLane(x, lane, view.Path.X(view.Leave[lane]+steps*k/(readFrames-1)), lane)
		}
		for i, observe := range observers {
			values := observe(x, designs)
			floats.AddScaled(r.means[i][:], 1.0/readFrames, values[:])
		}
		report := m.Inspect(x, designs)
		for lane, u := range report.Energy {
			r.detour[lane] = min(r.detour[lane], report.Score[lane])
			if u/m.KT > r.peak[lane] {
				r.peak[lane] = u / m.KT
				simd.CopyLane(r.top, lane, x, lane)
			}
		}
	}
	return r
}

// barrier returns the mean energy that a softness multiplies, in kT, at the top of the
// transitions, and by how much that is above its mean at the start of the first paths.
func (v *survey) barrier() (top, height float64) {
	for i, b := range v.chains.Blocks {
		m, view := b.Worker(), b.View(0)
		mean := func(x []simd.Row) float64 {
			whole, half := m.Inspect(x, withSoftness(b, 1)).Energy, m.Inspect(x, withSoftness(b, 0.5)).Energy
			return 2 * (floats.Sum(whole[:]) - floats.Sum(half[:])) / m.KT / surveyors
		}
		own := mean(read(b, view, withSoftness(b, 1)).top)
		top += own
		height += own - mean(v.home.Blocks[i%len(v.home.Blocks)].View(0).Path.X(0))
	}
	return top, height
}

// trait is a quantity that tells routes apart, in each lane.
type trait struct {
	values simd.Row
	// limit is tight or loose, and a standard deviation counts as no less than least.
	limit, least float64
}

// traits tells routes apart as far as that matters. Mirror images weigh alike under
// every design, so where a route lies counts only through the formulas that are watched.
func (v *survey) traits(block int, others [][]float64) []trait {
	b := v.chains.Blocks[block]
	m, r := b.Worker(), read(b, b.View(0), b.Designs(), v.observers[block]...)
	traits := []trait{{r.duration, loose, 0}, {r.detour, loose, 0}, {r.peak, loose, faint}}
	for _, mean := range r.means {
		traits = append(traits, trait{mean, tight, 0})
	}
	for _, p := range others {
		change := m.Inspect(r.top, dynamics.Rows(append(slices.Clip(p), 1))).Energy
		for lane := range change {
			change[lane] = change[lane]/m.KT - r.peak[lane]
		}
		traits = append(traits, trait{change, tight, faint})
	}
	return traits
}

// compare brings the chains to one design, and sees whether they then sample the same paths.
func (v *survey) compare() error {
	home := v.home.Blocks[0]
	v.common = simd.Gather(make([]float64, len(home.Designs())), home.Designs(), 0)
	if _, _, err := v.reach(1); err != nil {
		return err
	}
	back := v.arrived()
	v.found.Returned = len(back)
	if len(back) < leastReturned {
		return nil
	}
	for block := range v.chains.Blocks {
		for lane := range simd.Lanes {
			at := paths.Place{Block: block, Lane: lane}
			if lane < stayers || !slices.Contains(back, at) {
				v.chains.Take(at, v.home, paths.Place{})
			}
		}
	}
	pinned := v.chains.Config.Target
	pinned.Space = pinned.Space.Pin(append(v.common, 1))
	if err := cmp.Or(v.chains.Resettle(v.chains.Tuning.Settling), v.chains.Aim(pinned)); err != nil {
		return err
	}
	return v.judge()
}

// judge watches the chains until they agree: at first by themselves, and then with leaps.
func (v *survey) judge() error {
	const otherDesigns = 3
	m, rng := v.home.Blocks[0].Worker(), v.chains.Config.Key.Sub("others", 0).Rand()
	others, err := m.AllowedDesigns(otherDesigns, partition.Tries, func() []float64 { return m.Space.Uniform(rng) })
	if err != nil {
		return err
	}
	v.found.Routes = judge.Unmixed
	gap, err := v.watch(firstLooks, others)
	if gap.fromMedian < 1 || err != nil {
		v.found.Routes = judge.OneFamily
		return err
	}
	if m.Coordinates <= leapCoordinates {
		// Tempering is dear, so it is not called for by strays that are merely hot.
		v.split = splitsDesigns(v.home.Config) && v.ridged()
		if err := v.tryLeaps(others); err != nil || v.leapt {
			return err
		}
	}
	// With no break between them, they may only be slow to relax. More looks narrow that, and widen a true break.
	for looks := 2 * firstLooks; gap.fromNext >= 1 && looks <= mostLooks; looks *= 2 {
		gap, err = v.watch(looks, others)
		if err != nil || gap.fromNext > foreign {
			return err
		}
	}
	if gap.fromNext < clearBreak {
		v.found.Routes = judge.OneFamily
	}
	return nil
}

// tryLeaps sees whether leaps are accepted, and whether they make the chains agree.
func (v *survey) tryLeaps(others [][]float64) error {
	l := newLeaps(v.chains, Anchors{Surveyed: v.anchors})
	defer func() { v.chains.Escorts = nil }()
	for looks := firstLooks; looks <= mostLooks; looks *= 2 {
		clear(l.Accepted)
		gap, err := v.watch(looks, others)
		v.leapt = leapEvery*l.total() >= int64(surveyors*looks*lookEvery)
		if err != nil || !v.leapt {
			return err
		}
		if gap.fromMedian < joined {
			v.found.Routes = judge.Leaping
			return nil
		}
	}
	return nil
}

// ridged reports whether more than one anchor has a ridge on every straight way to a lower one.
func (v *survey) ridged() bool {
	m, designs := v.chains.Blocks[0].Worker(), dynamics.Rows(append(slices.Clip(v.common), 1))
	line := make([]simd.Row, m.Coordinates)
	descends := func(from, to []float64) bool {
		for k := range line {
			floats.Span(line[k][:], from[k], to[k])
		}
		energy := m.Inspect(line, designs).Energy
		return energy[simd.Lanes-1] < energy[0] && floats.Max(energy[:]) < energy[0]+m.KT
	}
	var hollows [][]float64
	for _, from := range v.anchors {
		known := slices.ContainsFunc(hollows, func(other []float64) bool { return slices.Equal(from, other) })
		if !known && !slices.ContainsFunc(v.anchors, func(to []float64) bool { return descends(from, to) }) {
			hollows = append(hollows, from)
		}
	}
	return len(hollows) > 1
}

// gaps says how far apart chains are, in units of a limit: the farthest from the median, and from the next nearer one.
type gaps struct{ fromMedian, fromNext float64 }

// watch lets the chains relax, and then returns their widest gaps in any trait.
func (v *survey) watch(looks int, others [][]float64) (widest gaps, err error) {
	for range 2 { // time to relax, and to tune
		if _, err := v.play(int64(looks * lookEvery / 4)); err != nil {
			return widest, err
		}
	}
	seen := make([][][]trait, len(v.chains.Blocks)) // by block and look
	look := func(block int) error {
		seen[block] = append(seen[block], v.traits(block, others))
		return nil
	}
	const mostReadings = 32 // more would cost as much as the moves
	schedule := mcmc.Schedule{Due: int64(looks * lookEvery), Every: int64(lookEvery * max(looks/mostReadings, 1))}
	if err := v.driver.Pursue(&mcmc.Stretch{Schedule: schedule, Look: look}); err != nil {
		return widest, err
	}
	for k, t := range seen[0][0] {
		series := make([][]float64, surveyors)
		for c := range series {
			for _, traits := range seen[c/simd.Lanes] {
				series[c] = append(series[c], traits[k].values[c%simd.Lanes])
			}
		}
		own := gapsOf(series, t)
		widest = gaps{max(widest.fromMedian, own.fromMedian), max(widest.fromNext, own.fromNext)}
	}
	return widest, nil
}

// gapsOf measures one trait. It takes the smaller of the gaps of means and of
// medians: rare visits to a far family move the one, and even shares the other.
func gapsOf(chains [][]float64, t trait) gaps {
	var means, medians []float64
	variance := t.least * t.least
	for _, c := range chains {
		mean, own := stat.MeanVariance(c, nil)
		means, medians = append(means, mean), append(medians, median(c))
		variance += own / float64(len(chains))
	}
	if !system.Finite(variance) { // the energy may be undefined under another design
		return gaps{}
	}
	unit := max(t.limit*math.Sqrt(variance), math.SmallestNonzeroFloat64)
	a, b := gapsAmong(means), gapsAmong(medians)
	return gaps{min(a.fromMedian, b.fromMedian) / unit, min(a.fromNext, b.fromNext) / unit}
}

func gapsAmong(values []float64) (g gaps) {
	slices.Sort(values)
	middle := median(values)
	g.fromMedian = max(middle-values[0], values[len(values)-1]-middle)
	for i := range len(values) - 1 {
		g.fromNext = max(g.fromNext, values[i+1]-values[i])
	}
	return g
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
