package flux

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// plan is what a pilot chooses. It bears on the cost of the rate, not on its mean.
type plan struct {
	// tops holds the centre of the window that the shots start in, for each way to B, the lowest barrier's first.
	tops []float64
	// every holds the moves from one use of each window to the next. A high barrier needs few.
	every []int
	// softness is that at which the umbrella moves.
	softness float64
	// stages is the number in each part of the annealing.
	stages int
	// offset is about the work of annealing, which is taken off so that weights stay within range.
	offset float64
}

const (
	// The pilot shoots from so many stations on the way, with stationStages of annealing between them.
	stations, stationStages = 16, 16
	// pilotPatience times the memory of velocities, or leastPatience steps, is the pilot's longest leg.
	pilotPatience, leastPatience = 4, 4096
	// softBarrier is the height, in kT, that softening leaves of the barrier. Routes are then open to one another.
	softBarrier = 6
	// A way whose barrier is not higher by doubt, in kT, than the lowest gets as much work. The others get
	// less, down to one move in rarest. Beyond impassable the pilot stops pulling.
	doubt, rarest, impassable = 3, 8, 200
	// The stages double from fewestStages, up to mostStages, until lone walkers' work has at most mostScatter, in kT.
	fewestStages, mostStages, mostScatter = 64, 1 << 11, 2
)

// pass is where a way to B has its barrier, and the free energy there in kT. That is +Inf if it was not found.
type pass struct{ top, barrier float64 }

// findPass drags the umbrella toward an edge of B, until half the legs from it arrive.
func (w *worker) findPass(edge float64) (pass, error) {
	middle, x := w.shots.middle, slices.Clone(w.starts.X)
	work := make([]float64, lanes)
	at := func(station float64) float64 { return middle + (edge-middle)*station/stations }
	if err := w.annealer.carry(x, work, bias{middle, 1}, bias{middle, 1}, stationStages); err != nil {
		return pass{}, err
	}
	patience := max(pilotPatience*int(w.shots.m.Memory()), leastPatience)
	before := 0.0 // the share that arrived from the last station
	for station := 1.0; station <= stations && slices.Min(work) < impassable; station++ {
		if err := w.annealer.carry(x, work, bias{at(station - 1), 1}, bias{at(station), 1}, stationStages); err != nil {
			return pass{}, err
		}
		shots, err := w.shots.shoot([][]simd.Row{x}, nil, patience)
		if err != nil {
			return pass{}, err
		}
		share := arrivedShare(shots)
		if share >= 0.5 {
			floats.Scale(-1, work)
			barrier := math.Log(lanes) - floats.LogSumExp(work)
			return pass{at(station - (share-0.5)/(share-before)), barrier}, nil
		}
		before = share
	}
	return pass{at(stations / 2), math.Inf(1)}, nil
}

// arrivedShare is that of the legs that ended in B, among those that did so there or at home.
func arrivedShare(shots []shot) float64 {
	ends := map[dynamics.State]float64{}
	for _, s := range shots {
		ends[s[0].end]++
		ends[s[1].end]++
	}
	return ends[dynamics.InB] / max(ends[dynamics.InB]+ends[dynamics.InA], 1)
}

// makePlan runs the pilot. With oneRoute, it leaves the energy as it is.
func (w *worker) makePlan(oneRoute bool, late func() bool) (p plan, err error) {
	passes := make([]pass, len(w.shots.edges))
	for i, edge := range w.shots.edges {
		passes[i], err = w.findPass(edge)
		if err != nil {
			return p, err
		}
	}
	slices.SortStableFunc(passes, func(a, b pass) int { return cmp.Compare(a.barrier, b.barrier) })
	barrier := passes[0].barrier
	if math.IsInf(barrier, 1) {
		return p, unsuited("pulling on " + w.shots.value + " does not lead to B")
	}
	for _, pass := range passes {
		p.tops = append(p.tops, pass.top)
		p.every = append(p.every, int(min(math.Ceil(math.Exp(pass.barrier-barrier-doubt)), rarest)))
	}
	p.softness = 1
	if !oneRoute && barrier > softBarrier {
		p.softness = max(softBarrier/barrier, softest)
	}
	if err := w.settle(p); err != nil {
		return p, err
	}
	for p.stages = fewestStages; p.stages <= mostStages; p.stages *= 2 {
		trial := w.source.clone()
		if err := p.toWindow(trial, p.tops[0], w.annealer.carryAll); err != nil {
			return p, err
		}
		p.offset = trial.freeEnergy()
		if scatter(trial.work[:]) <= mostScatter || late() {
			return p, nil
		}
	}
	return p, unsuited("the work of pulling on " + w.shots.value + " scatters too widely")
}

// scatter is the standard deviation of the lower half of some works.
// Walkers that were caught on the way are in the other.
func scatter(works []float64) float64 {
	const deviations = 1.28 // from the first decile of a Gaussian to its median
	slices.Sort(works)
	return (stat.Quantile(0.5, stat.Empirical, works, nil) - stat.Quantile(0.1, stat.Empirical, works, nil)) / deviations
}

// toWindow takes walkers from the source to a window under the true energy: it moves the umbrella, and then cools.
func (p plan) toWindow(walkers *population, centre float64, anneal func(*population, bias, int) error) error {
	if err := anneal(walkers, bias{centre, p.softness}, 2*p.stages); err != nil || p.softness == 1 {
		return err
	}
	return anneal(walkers, bias{centre, 1}, p.stages)
}
