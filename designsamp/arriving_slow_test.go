package designsamp_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

func TestRateConstantsOfThePapersSystems(t *testing.T) {
	tier.Slow(t)
	const precision = 0.03
	o := asking(precision, ds.Ladder)
	o.Points = 6
	r, err := ds.Landscape(t.Context(), openWell(), nil, nil, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	for _, n := range r.Nodes {
		want := wellK[n.At[0]]
		agrees(t, fmt.Sprint("k at ", n.At), n.Rate, n.Error, want[0], want[1], precision*want[0])
	}
	cage := models.Cage()
	cage.TObs = 0
	for _, method := range []ds.Method{ds.BruteForce, ds.Ladder} {
		r, err := ds.Rate(t.Context(), cage, ds.Design{"epsA": 0.15, "epsR": 1, "k": 120}, asking(0.05, method))
		if err != nil {
			t.Fatal(err)
		}
		t.Log(r)
		agrees(t, "the cage's k", r.Rate, r.Error, 0.02127, 0.00015, 0.05*0.02127)
	}
}

// At low friction most trajectories that leave A have only flown through it.
func TestLowFrictionMatchesBruteForce(t *testing.T) {
	tier.Slow(t)
	m := hurdle.model()
	m.Design, m.Dynamics = []ds.Param{{Name: "p", Min: 3, Max: 6}}, ds.Langevin{KT: 1, Friction: 0.1, Dt: 0.03}
	var found [3]*ds.RateResult
	// A ladder starts at the nearest design that is quick enough. A softened one is sure to have rungs to climb.
	for i, method := range []ds.Method{ds.BruteForce, ds.Ladder, ds.Softened} {
		var err error
		found[i], err = ds.Rate(t.Context(), m, ds.Design{"p": 6}, asking(0.02, method))
		if err != nil {
			t.Fatal(err)
		}
		t.Log(found[i])
	}
	for _, r := range found[1:] {
		agrees(t, fmt.Sprint("k by ", r.Method), r.Rate, r.Error, found[0].Rate, found[0].Error, 0.02*found[0].Rate)
	}
}

func TestIntervalsCoverWithNoTObs(t *testing.T) {
	tier.Slow(t)
	mean, _ := moments(core.lo, core.hi, 1, core.logK)
	k := hurdle.solver(10).Rate()
	for name, deviation := range map[string]func(seed uint64) float64{
		"mean design": func(seed uint64) float64 {
			s := mustSample(t, core.model(), ds.Options{Seed: seed}).Params[0]
			return (s.Mean - mean) / s.Error
		},
		"k": func(seed uint64) float64 {
			o := asking(0.08, ds.Ladder)
			o.Seed = seed
			r, err := ds.Rate(t.Context(), hurdle.model(), ds.Design{"p": 10}, o)
			if err != nil {
				t.Fatal(err)
			}
			return (r.Rate - k) / r.Error
		},
	} {
		var all []float64
		for seed := range uint64(100) {
			all = append(all, deviation(seed))
		}
		covered := floats.Count(func(z float64) bool { return math.Abs(z) < 1.96 }, all)
		z, spread := stat.MeanStdDev(all, nil)
		t.Logf("%s: %d of 100 intervals cover it; deviations %.2f, spread %.2f", name, covered, z, spread)
		if covered < 88 || spread < 0.7 {
			t.Errorf("%s: the intervals are not 95%% ones", name)
		}
	}
}
