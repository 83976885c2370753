package designsamp_test

import (
	"context"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

func rateBy(t *testing.T, m ds.Model, d ds.Design, o ds.Options) *ds.RateResult {
	t.Helper()
	r, err := ds.Rate(context.Background(), m, d, o)
	if err != nil {
		t.Fatal(err)
	}
	if o.Method != "" && r.Method != o.Method {
		t.Fatalf("the method is %s", r.Method)
	}
	return r
}

// channelsRate is the exact rate of the channels at a tilt.
func channelsRate(tilt float64) float64 {
	return exact.Plane{
		U:   func(x, y float64) float64 { return 25*estimate.Square(x*x+y*y-1) + 12*y*y + tilt*y*y*y },
		InA: func(x, _ float64) bool { return x < -0.8 }, InB: func(x, _ float64) bool { return x > 0.8 },
		KT: 1, Friction: 1, XMin: -1.5, XMax: 1.5, YMin: -1.5, YMax: 1.5, Points: 90,
	}.Rate()
}

func TestFluxWeighsTwoChannels(t *testing.T) {
	const precision, tilt = 0.05, 1.5
	want := channelsRate(tilt)
	o := ds.Options{Method: ds.Flux, Precision: precision, Seed: 1, Chains: 32}
	r := rateBy(t, untimed(channels()), ds.Design{"p": tilt}, o)
	agrees(t, "the rate", r.Rate, r.Error, want, gridError*want, precision*want)
	if label := r.Plot().Panels[0].Y.Label; label != "rate k" {
		t.Errorf("the plot is of %s", label)
	}
}

func TestFluxErrorsHoldOverSeeds(t *testing.T) {
	tier.Slow(t)
	const seeds, precision, tilt = 200, 0.15, 1.5
	want := channelsRate(tilt)
	m := untimed(channels())
	m.Dynamics = ds.Brownian{KT: 1, Friction: 1, Dt: 0.000125} // the model's own step lowers the rate by 2%
	var squares float64
	var ratios []float64
	for seed := range uint64(seeds) {
		o := ds.Options{Method: ds.Flux, Precision: precision, Seed: seed, Chains: 16}
		r := rateBy(t, m, ds.Design{"p": tilt}, o)
		squares += estimate.Square((r.Rate - want) / r.Error)
		ratios = append(ratios, r.Rate/want)
	}
	scatter, scatterError := math.Sqrt(squares/seeds), 1/math.Sqrt(2*seeds)
	mean, sd := stat.MeanStdDev(ratios, nil)
	t.Logf("deviation over error %.2f ± %.2f; over the exact rate %.3f ± %.3f", scatter, scatterError, mean, sd/math.Sqrt(seeds))
	if math.Abs(scatter-1) > sigmas*scatterError {
		t.Errorf("the results scatter by %.2f times their errors", scatter)
	}
	agrees(t, "the mean over the exact rate", mean, sd/math.Sqrt(seeds), 1, gridError, precision/math.Sqrt(seeds))
}

func TestFluxWithARival(t *testing.T) {
	tier.Slow(t)
	const precision = 0.05
	f := tilted(8)
	b, c := f.rates(0)
	r := rateBy(t, f.model(), nil, ds.Options{Method: ds.Flux, Precision: precision, Seed: 1, Chains: 32})
	checkProducts(t, r.Products, b, c, 1.2*precision)
}

// A rotor on three fixed atoms has little friction, and reaches B both ways round.
func TestFluxCountsBothWaysRoundATorsion(t *testing.T) {
	tier.Long(t)
	const precision = 0.06
	m := ds.Model{
		Dim: 3, Frozen: []int{0, 1, 2},
		Particles: []ds.Particle{
			{Position: []float64{1, 0, 0}}, {Position: []float64{0, 0, 0}},
			{Position: []float64{0, 0, 1}}, {Position: []float64{1, 0, 1}},
		},
		Energy: []ds.Term{
			ds.Bond("50*(r - 1)^2", [2]int{2, 3}).Keep(), ds.Angle("30*(theta - pi/2)^2", [3]int{1, 2, 3}).Keep(),
			ds.Dihedral("3.5*(1 - cos(2*theta)) + 0.3*sin(theta)", [4]int{0, 1, 2, 3}),
		},
		A:        "abs(dihedral(0, 1, 2, 3)) < 0.5",
		B:        "2.7 < turn && turn < pi; turn = dihedral(0, 1, 2, 3)",
		Dynamics: ds.Langevin{KT: 1, Friction: 0.7, Dt: 0.02},
	}
	o := ds.Options{Method: ds.BruteForce, Precision: precision, Seed: 1, Chains: 32, OneRoute: true}
	want := rateBy(t, m, nil, o)
	o.Method = ds.Flux
	r := rateBy(t, m, nil, o)
	agrees(t, "the rate", r.Rate, math.Hypot(r.Error, want.Error), want.Rate, 0, 2*precision*want.Rate)
}

func TestFluxSaysWhatItNeeds(t *testing.T) {
	m := channels()
	m.TObs, m.B = 0, "x(0) > 0.8 || x(0) > 2"
	_, err := ds.Rate(context.Background(), m, nil, ds.Options{Method: ds.Flux})
	if err == nil || !strings.Contains(err.Error(), "joined by &&") {
		t.Errorf("got %v", err)
	}
}

func TestAlanineFluxMatchesBruteForce(t *testing.T) {
	tier.Slow(t)
	const precision = 0.1
	m := models.Alanine()
	m.Dynamics = ds.Thermostat{Kelvin: 700, CollisionRate: 1}
	want := rateBy(t, m, nil, ds.Options{Method: ds.BruteForce, Precision: precision, Seed: 1, Chains: 32})
	r := rateBy(t, m, nil, ds.Options{Method: ds.Flux, Precision: precision, Seed: 1, Chains: 32})
	agrees(t, "the rate", r.Rate, math.Hypot(r.Error, want.Error), want.Rate, 0, 2*precision*want.Rate)
}

// Like a peptide bond, y - 2x has a second well that thermal motion never reaches, and from which the
// reaction is far faster. A jerk on x would throw it there.
func TestFluxLeavesAStiffBondAsItWas(t *testing.T) {
	tier.Long(t)
	const precision = 0.1
	m := ds.Model{
		Dim: 2, Particles: []ds.Particle{{Position: []float64{-1, -3}}},
		Energy: []ds.Term{ds.External("(4 - 3*tanh(3*bond))*(x^2 - 1)^2 + 35*(bond^2 - 1)^2; bond = y - 2*x")},
		A:      "x(0) < -0.6", B: "x(0) > 0.8",
		Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.005},
	}
	o := ds.Options{Method: ds.BruteForce, Precision: precision, Seed: 1, Chains: 16, OneRoute: true}
	want := rateBy(t, m, nil, o)
	o.Method = ds.Flux
	r := rateBy(t, m, nil, o)
	agrees(t, "the rate", r.Rate, math.Hypot(r.Error, want.Error), want.Rate, 0, 2*precision*want.Rate)
}
