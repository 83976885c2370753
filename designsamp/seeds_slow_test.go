package designsamp_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// allMoves counts the warm-up too.
func allMoves(run *ds.Run) float64 {
	n := run.WarmUp
	for _, m := range run.Moves {
		n += m.Tried
	}
	return float64(n)
}

// checkEvenCost fails if some seed made over three times the median number of moves.
func checkEvenCost(t *testing.T, moves []float64) {
	t.Helper()
	slices.Sort(moves)
	median, most := moves[len(moves)/2], moves[len(moves)-1]
	t.Logf("moves: median %.0f, most %.2f times that", median, most/median)
	if most > 3*median {
		t.Errorf("moves by seed: %.0f", moves)
	}
}

// earlyMean is the mean of the first three tenths of each chain: what a run to a size of 600 would hold.
func earlyMean(chains [][]float64) float64 {
	var early []float64
	for _, c := range chains {
		early = append(early, c[:len(c)*3/10]...)
	}
	return stat.Mean(early, nil)
}

func TestCageOverFortySeeds(t *testing.T) {
	tier.Slow(t)
	const first, seeds = 51, 40 // these include 77, whose warm-up once chose a move by luck
	want, wantError := []float64{0.0673, 1.0800, 119.491}, []float64{0.0002, 0.0002, 0.001}
	var moves []float64
	var means, deviations, leans [3][]float64
	for seed := uint64(first); seed < first+seeds; seed++ {
		run := mustSample(t, models.Cage(), ds.Options{L: 3, Seed: seed})
		if gaveUp(run) {
			t.Errorf("seed %d gave up", seed)
		}
		moves = append(moves, allMoves(run))
		for i, s := range run.Params {
			means[i] = append(means[i], s.Mean)
			deviations[i] = append(deviations[i], (s.Mean-want[i])/s.Error)
			leans[i] = append(leans[i], earlyMean(run.Chains(s.Name))-s.Mean)
		}
		t.Logf("seed %d: %.0f moves, %v", seed, allMoves(run), warningKinds(run.Warnings))
	}
	checkEvenCost(t, moves)
	for i, p := range models.Cage().Design {
		mean, scatter := stat.MeanStdDev(means[i], nil)
		z, spread := stat.MeanStdDev(deviations[i], nil)
		lean, leanScatter := stat.MeanStdDev(leans[i], nil)
		leanError := stat.StdErr(leanScatter, seeds)
		t.Logf("%s: %.5f ± %.5f; deviations %.2f, spread %.2f; early draws lean by %.5f ± %.5f",
			p.Name, mean, stat.StdErr(scatter, seeds), z, spread, lean, leanError)
		// The reference's own error is common to all seeds.
		if math.Abs(z) > sigmas*math.Hypot(1/math.Sqrt(seeds), wantError[i]/scatter) {
			t.Errorf("%s: the deviations have the mean %.2f", p.Name, z)
		}
		if math.Abs(spread-1) > sigmas/math.Sqrt(2*(seeds-1)) {
			t.Errorf("%s: the deviations have the spread %.2f", p.Name, spread)
		}
		if math.Abs(lean) > sigmas*leanError {
			t.Errorf("%s: the early draws lean to one side", p.Name)
		}
	}
}

func TestCostDoesNotDependOnLuck(t *testing.T) {
	tier.Slow(t)
	const seeds = 10
	for _, name := range models.Names() {
		if name == "alanine" { // twenty runs would take hours
			continue
		}
		for _, c := range []struct {
			name string
			l    int
		}{{"L=1", 1}, {"L=3", 3}} {
			t.Run(name+"/"+c.name, func(t *testing.T) {
				if name == "cage" && c.l == 3 {
					t.Skip("TestCageOverFortySeeds covers it")
				}
				m, err := models.Named(name)
				if err != nil {
					t.Fatal(err)
				}
				var moves []float64
				for seed := range uint64(seeds) {
					run := mustSample(t, m, ds.Options{L: c.l, Seed: seed, ESS: 600})
					if gaveUp(run) {
						t.Errorf("seed %d gave up", seed)
					}
					moves = append(moves, allMoves(run))
				}
				checkEvenCost(t, moves)
			})
		}
	}
}
