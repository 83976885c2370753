package designsamp_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/exact"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/tier"
)

// The references come from benchmarks/brute.cpp and quadrature, with no path sampling.
var (
	wellMean = [...]float64{1: 8.098, 7.593, 7.399}
	wellSD   = [...]float64{1: 0.996, 0.582, 0.395}
	wellZ    = map[float64]float64{7: 2600.29859, 8: 6434.84348, 9: 16153.7313, 10: 40995.2556, 11: 104917.287, 12: 270295.613}
)

func TestWellMatchesBruteForce(t *testing.T) {
	for l := 1; l <= 3; l++ {
		for _, paper := range []bool{false, true} {
			t.Run(fmt.Sprintf("L=%d/paper=%v", l, paper), func(t *testing.T) {
				m, o := models.Well(), ds.Options{L: l, Seed: 1}
				if paper { // its step of 0.01 would need 1e8 moves
					m.Paper.Step["eps"], o.Paper, o.ESS, o.Thin = wellSD[l], true, 600, 5
				}
				run := mustSample(t, m, o)
				checkMean(t, run.Params[0], wellMean[l], 0.002)
				checkSpread(t, run, "eps", wellMean[l], wellSD[l])
				if len(run.Warnings) > 0 {
					t.Errorf("warnings: %v", run.Warnings)
				}
			})
		}
	}
}

func TestWellWithOtherReciprocals(t *testing.T) {
	for _, z := range []ds.Reciprocal{ds.BoothZ, ds.ExactZ} {
		checkMean(t, mustSample(t, models.Well(), ds.Options{Seed: 2, Reciprocal: z}).Params[0], wellMean[1], 0.002)
	}
	// Without 1/Z the density is P·Z.
	checkMean(t, mustSample(t, models.Well(), ds.Options{Seed: 2, Reciprocal: ds.IgnoredZ, ESS: 500}).Params[0], wellMeanIgnoringZ(), 0.015)
}

// wellMeanIgnoringZ interpolates ln(P·Z) between the tabulated designs.
func wellMeanIgnoringZ() float64 {
	p := []float64{1.2407e-2, 5.432e-3, 2.326e-3, 9.655e-4, 3.933e-4, 1.614e-4}
	var sum, weight float64
	for eps := 7.005; eps < 12; eps += 0.01 {
		i, t := math.Modf(eps)
		w := math.Pow(p[int(i)-7]*wellZ[i], 1-t) * math.Pow(p[int(i)-6]*wellZ[i+1], t)
		sum, weight = sum+eps*w, weight+w
	}
	return sum / weight
}

// checkNotFlat fails unless the middle of the range, which a sampler that ignored the rate would give, is so many
// standard errors from the true mean.
func checkNotFlat(t *testing.T, s ds.Summary, p ds.Param, want, wantError, errors float64) {
	t.Helper()
	z := math.Abs((p.Min+p.Max)/2-want) / math.Hypot(s.Error, wantError)
	t.Logf("%s = %.4f ± %.4f, want %.4f ± %.4f; flat is %.1f errors off", s.Name, s.Mean, s.Error, want, wantError, z)
	if !(z > errors) {
		t.Errorf("the test could not tell %s from a flat density", s.Name)
	}
}

// wideCageMean is a parameter's mean at L = 1 when epsA runs to 0.9, by Gauss-Legendre quadrature of P. The counts
// are the hits of `brute cage react 16000 SEED epsA epsR k` from benchmarks/brute.cpp, with seeds 1 to 12 in turn.
func wideCageMean(param int) (mean, meanError float64) {
	hits := [3][2][2]float64{{{1838, 1883}, {2028, 2113}}, {{1192, 1182}, {1238, 1213}}, {{689, 669}, {728, 715}}}
	var values, weights, variances []float64
	for i, epsA := range []float64{0.101431, 0.45, 0.798569} {
		for j, epsR := range []float64{1.031699, 1.118301} {
			for l, k := range []float64{119.2113, 119.7887} {
				w, n := [3]float64{5, 8, 5}[i], hits[i][j][l]
				values = append(values, [3]float64{epsA, epsR, k}[param])
				weights = append(weights, w*n)
				variances = append(variances, w*w*n*(1-n/16000))
			}
		}
	}
	mean = stat.Mean(values, weights)
	variance := 0.0
	for i, v := range values {
		variance += (v - mean) * (v - mean) * variances[i]
	}
	return mean, math.Sqrt(variance) / floats.Sum(weights)
}

// Over the paper's ranges the means are about a default run's tolerance from a flat density's. With six times the
// range of epsA, P varies almost fourfold.
func TestWideCageMatchesBruteForce(t *testing.T) {
	tier.Long(t)
	m := models.Cage()
	m.Design[0].Max = 0.9
	run := mustSample(t, m, ds.Options{Seed: 1, Chains: 16, ESS: 600})
	for i, s := range run.Params {
		want, wantError := wideCageMean(i)
		checkMean(t, s, want, wantError)
		if s.Name == "epsA" {
			checkNotFlat(t, s, m.Design[i], want, wantError, 2*sigmas)
		}
	}
}

func TestCageMatchesBruteForce(t *testing.T) {
	tier.Slow(t)
	for _, c := range []struct {
		name  string
		o     ds.Options
		means [3]float64
	}{
		{"long", ds.Options{ESS: 12000}, [3]float64{0.0724, 1.0767, 119.497}},
		{"L=3", ds.Options{L: 3}, [3]float64{0.0673, 1.0800, 119.491}},
		{"paper", ds.Options{Paper: true, Moves: 600000}, [3]float64{0.0724, 1.0767, 119.497}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, wantErrors := models.Cage(), [3]float64{0.0002, 0.0002, 0.001}
			c.o.Seed = 1
			run := mustSample(t, m, c.o)
			for i, s := range run.Params {
				checkMean(t, s, c.means[i], wantErrors[i])
			}
			if !c.o.Paper { // the paper's move is too slow to resolve the difference
				checkNotFlat(t, run.Params[0], m.Design[0], c.means[0], wantErrors[0], sigmas)
			}
		})
	}
}

func paperLibrary(t *testing.T, size int) *ds.Library {
	l, err := ds.NewLibrary(t.Context(), models.Well(), ds.Options{Seed: 1, Paper: true, Library: ds.LibraryOptions{Size: size}})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestBoothIsUnbiasedAndTruncationIsNot(t *testing.T) {
	l := paperLibrary(t, 10000)
	for eps, z := range wellZ {
		if got := models.Well().LogZ([]float64{eps}); math.Abs(got-math.Log(z)) > 1e-7 {
			t.Errorf("the well's LogZ at %g is %v, want %v", eps, got, math.Log(z))
		}
	}
	for _, eps := range []float64{7, 10} {
		d, want := ds.Design{"eps": eps}, wellZ[12]/wellZ[eps]
		logZ, libraryError, err := l.LogZ(d)
		if err != nil {
			t.Fatal(err)
		}
		// Each result is its distance, in standard errors, from quadrature and from the library's own value.
		distances := func(series ds.LibraryOptions) (float64, float64) {
			estimates, _, err := l.Reciprocals(d, series, 10000)
			if err != nil {
				t.Fatal(err)
			}
			mean, sd := stat.MeanStdDev(estimates, nil)
			e := stat.StdErr(sd, 10000)
			return math.Abs(mean-want) / math.Hypot(e, want*libraryError), math.Abs(mean-math.Exp(-logZ)) / e
		}
		for _, r := range []float64{0.1, 0.5, 0.75, 0.95} {
			for _, fixed := range []bool{false, true} {
				if a, b := distances(ds.LibraryOptions{Roulette: r, FixedOffset: fixed}); a > sigmas || b > sigmas {
					t.Errorf("eps=%g R=%g fixed=%v: off by %.1f and %.1f standard errors", eps, r, fixed, a, b)
				}
			}
		}
		for _, terms := range []int{30, 127} {
			if a, _ := distances(ds.LibraryOptions{Terms: terms, FixedOffset: true}); eps == 7 && a < 2*sigmas {
				t.Errorf("a series of %d terms is only %.1f standard errors off", terms, a)
			}
		}
	}
}

// As the offset falls, the series first diverges, then converges with terms of
// both signs, and at last is positive.
func TestBadSeriesAreRefused(t *testing.T) {
	l := paperLibrary(t, 1000)
	var seen []string
	for offset := 4.0; offset > 0; offset -= 0.25 {
		outcome := "positive"
		estimates, _, err := l.Reciprocals(ds.Design{"eps": 7}, ds.LibraryOptions{FixedOffset: true, Offset: offset}, 5000)
		for _, refusal := range []string{"cannot converge", "not positive"} {
			if err != nil && strings.Contains(err.Error(), refusal) {
				outcome = refusal
			}
		}
		if seen = append(seen, outcome); outcome == "positive" && (err != nil || slices.Min(estimates) <= 0) {
			t.Fatalf("offset %g: %v", offset, err)
		}
	}
	if want := []string{"cannot converge", "not positive", "positive"}; !slices.Equal(slices.Compact(slices.Clone(seen)), want) {
		t.Errorf("outcomes %q, want %q", seen, want)
	}
	_, err := ds.Sample(t.Context(), models.Well(), ds.Options{Paper: true, Library: ds.LibraryOptions{FixedOffset: true, Offset: 1}})
	refuses(t, err, "cannot converge")
}

func TestConfigurationsFollowThePriorOnlyWithZ(t *testing.T) {
	m := models.Well()
	m.Paper.Step["eps"], m.Paper.Displacement = 1.5, 0.05
	for _, paper := range []bool{true, false} {
		for _, z := range []ds.Reciprocal{ds.BoothZ, ds.AverageZ, ds.ExactZ, ds.IgnoredZ} {
			run, err := ds.SampleConfigurations(t.Context(), m, ds.Options{Seed: 1, Chains: 32, Paper: paper, Reciprocal: z, ESS: 3000, Thin: 4}, "radius(0)")
			if err != nil {
				t.Fatal(err)
			}
			mean, sd := 9.5, 5/math.Sqrt(12)
			if z == ds.IgnoredZ {
				mean, sd = exact.Moments(7, 12, func(eps float64) float64 { return m.LogZ([]float64{eps}) })
			}
			checkMean(t, run.Params[0], mean, 0)
			checkSpread(t, run, "eps", mean, sd)
			if r := run.Params[1]; r.Name != "radius(0)" || r.Q025 < 0.954 || r.Q975 > 1.572 {
				t.Errorf("the radius is outside A: %+v", r)
			}
		}
	}
}
