package figures

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

// small is the plan of the tests.
var small = plan{
	configurations: ds.Options{Chains: 32, Moves: 2e5},
	well:           ds.Options{Chains: 16, ESS: 3000},
	cage:           ds.Options{Chains: 32, ESS: 20000},
	costs:          ds.Options{Chains: 32, ESS: 1000},
	estimates:      2000, wellEscapes: 400, taper: 0.6, cageEscapes: 2500, cageSide: 2, bins: 20,
}

// shared lets the tests share the well's runs and rates, as the figures do.
var shared string

func TestMain(m *testing.M) {
	var err error
	if shared, err = os.MkdirTemp("", "figures"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(shared)
	m.Run()
}

func makeSmall(t *testing.T, n int) *Result {
	t.Helper()
	r, err := small.make(t.Context(), n, Options{Scale: Quick, Seed: 1, Dir: shared})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(r)
	if err := r.Figure.Save(filepath.Join(t.TempDir(), "figure.svg")); err != nil {
		t.Error(err)
	}
	return r
}

func finding(t *testing.T, r *Result, quantity string) estimate {
	t.Helper()
	for _, row := range r.Summary.Rows {
		if row[0] == quantity {
			err, _ := row[2].(float64)
			return estimate{row[1].(float64), err}
		}
	}
	t.Fatalf("figure %d has no finding %q", r.Number, quantity)
	return estimate{}
}

func plotted(t *testing.T, r *Result, panel, series string) (c curve) {
	t.Helper()
	for _, row := range r.Data.Rows {
		if row[0] == panel && row[1] == series {
			err, _ := row[5].(float64)
			c.add(row[2].(float64), estimate{row[3].(float64), err})
		}
	}
	if c.X == nil {
		t.Fatalf("panel %s of figure %d has no series %q", panel, r.Number, series)
	}
	return c
}

// agree allows four standard errors, which must be at most limit, so that a wrong value would show.
func agree(t *testing.T, name string, got, want estimate, limit float64) {
	t.Helper()
	err := math.Hypot(got.Error, want.Error)
	if !(math.Abs(got.Value-want.Value) <= 4*err && err <= limit) {
		t.Errorf("%s is %.5g, want %.5g; the error is %.2g, and may be %.2g", name, got.Value, want.Value, err, limit)
	}
}

// Results for the well from a separate brute-force program, and Z by quadrature.
var (
	wholeEps   = []float64{7, 8, 9, 10, 11, 12}
	referenceK = curve{wholeEps, []float64{4.919e-3, 2.229e-3, 9.713e-4, 4.116e-4, 1.674e-4, 7.27e-5}, []float64{2.4e-5, 1.6e-5, 6.8e-6, 4.1e-6, 2.4e-6, 1e-6}}
	referenceP = curve{wholeEps, []float64{1.2407e-2, 5.432e-3, 2.326e-3, 9.655e-4, 3.933e-4, 1.614e-4}, []float64{5.5e-5, 3e-5, 1.5e-5, 8e-6, 4.4e-6, 2.3e-6}}
	referenceZ = []float64{2600.29859, 6434.84348, 16153.7313, 40995.2556, 104917.287, 270295.613}
)

func (c curve) at(i int) estimate { return estimate{c.Y[i], c.Errors[i]} }

func TestFigure1HasTheWellsTimeScales(t *testing.T) {
	tier.Long(t)
	r := makeSmall(t, 1)
	if depth := slices.Min(plotted(t, r, "a", "ε = 12 k_{B}T").Y); math.Abs(depth+12) > 0.01 {
		t.Errorf("the deepest well reaches %g", depth)
	}
	if radius := plotted(t, r, "b", "r").Y; radius[0] > outerA || slices.Max(radius) < edgeB {
		t.Error("the trajectory does not go from A to B")
	}
	wait := plotted(t, r, "c", "1/k_{AB}")
	for i, k := range referenceK.Y {
		agree(t, fmt.Sprint("1/k at ", wait.X[i]), wait.at(i), estimate{1 / k, referenceK.at(i).relative() / k}, 0.4/k)
	}
	agree(t, "t_cross", finding(t, r, "t_cross at eps = 7"), estimate{2.46, 0.02}, 0.25)
}

func TestFigure2IsFlatOnlyWithTheReciprocal(t *testing.T) {
	r := makeSmall(t, 2)
	for _, z := range []string{"estimated 1/Z", "exact 1/Z"} {
		agree(t, "the mean with "+z, finding(t, r, "mean eps, "+z), estimate{Value: 9.5}, 0.02)
		density := plotted(t, r, "eps", z)
		for i, eps := range density.X {
			agree(t, fmt.Sprint("the density with ", z, " at ", eps), density.at(i), estimate{Value: 0.2}, 0.008)
		}
	}
	z := interpolate(curve{wholeEps, referenceZ, referenceZ})
	agree(t, "the mean without 1/Z", finding(t, r, "mean eps, 1/Z ignored"), estimate{meanUnder(z), 0.001}, 0.02)
	mass := 0.0
	for _, row := range r.Data.Rows {
		if row[0] == "joint" {
			mass += row[4].(float64) * (deepest - shallowest) / 20 * (farthest - nearest) / radiusBins
		}
	}
	if mass < 0.98 || mass > 1 {
		t.Errorf("the joint density sums to %g", mass)
	}
}

func TestFigure3IsUnbiasedUnlessTruncated(t *testing.T) {
	r := makeSmall(t, 3)
	own, exact := plotted(t, r, "d", "library's own 1/Z"), referenceZ[5]/referenceZ[0]
	agree(t, "the library's 1/Z over exact", own.at(0), estimate{Value: 1}, 0.05)
	for _, name := range []string{"R = 0.01", "R = 0.1", "R = 0.5", "R = 0.75"} {
		agree(t, name, plotted(t, r, "a", name).at(0), estimate{Value: exact * own.Y[0]}, 0.02*exact)
		ratio := plotted(t, r, "d", name)
		for i, eps := range ratio.X {
			agree(t, fmt.Sprint(name, " at ", eps), ratio.at(i), estimate{own.Y[i], 1e-9}, 0.02)
		}
	}
	for _, terms := range []float64{30, 127} { // a geometric series, cut short
		full := exact * own.Y[0]
		want := full * (1 - math.Pow(1-1/full, terms+1))
		agree(t, fmt.Sprint(terms, " terms"), plotted(t, r, "a", fmt.Sprint(terms, " terms")).at(0), estimate{Value: want}, 0.2)
	}
	if z := plotted(t, r, "b", "R = 0.75").at(0); z.Value-4*z.Error < 1.2/exact {
		t.Errorf("the reciprocal of the estimate is %v, which does not show its bias above %g", z, 1/exact)
	}
	if long, short := plotted(t, r, "c", "R = 0.01").Y[0], plotted(t, r, "c", "R = 0.75").Y[0]; long < 2*short {
		t.Errorf("the series has %g terms at R = 0.01 and %g at R = 0.75", long, short)
	}
}

func TestFigure4FollowsTheReactionProbability(t *testing.T) {
	tier.Long(t)
	r := makeSmall(t, 4)
	for _, of := range []string{"L = 1, estimated 1/Z", "L = 1, exact 1/Z", "if in proportion to brute-force P"} {
		agree(t, of, finding(t, r, "mean eps, "+of), estimate{8.098, 0.002}, 0.04)
	}
	dir := filepath.Join(t.TempDir(), "new")
	if err := r.Save(dir); err != nil {
		t.Fatal(err)
	}
	for suffix, start := range map[string]string{".png": "\x89PNG", ".svg": "<", ".csv": "panel,series,x,y,z,error\n", "-summary.csv": "quantity,", "-work.csv": "calculation,"} {
		data, err := os.ReadFile(filepath.Join(dir, "fig4"+suffix))
		if err == nil && strings.HasSuffix(suffix, ".csv") {
			_, err = csv.NewReader(strings.NewReader(string(data))).ReadAll()
		}
		if err != nil || !strings.HasPrefix(string(data), start) {
			t.Errorf("fig4%s: %v, or it does not start with %q", suffix, err, start)
		}
	}
}

func TestFigure5HasSlopesOfL(t *testing.T) {
	tier.Long(t)
	r := makeSmall(t, 5)
	j := &job{ctx: t.Context(), plan: small, options: Options{Seed: 1}, dir: filepath.Join(shared, "quick-seed1"), Result: &Result{}}
	for L := 1; L <= 3; L++ {
		power := estimate{Value: float64(L)}
		agree(t, fmt.Sprint("the figure's slope at L = ", L), finding(t, r, fmt.Sprint("slope against P, L = ", L)), power, 0.08*power.Value)
		run, err := j.wellDesigns(L, ds.BoothZ)
		if err != nil {
			t.Fatal(err)
		}
		agree(t, fmt.Sprint("the slope against the reference P at L = ", L), powerOf(run, referenceP), power, 0.04*power.Value)
	}
}

func TestFigure6MatchesBruteForce(t *testing.T) {
	tier.Slow(t)
	r := makeSmall(t, 6)
	agree(t, "the slope", finding(t, r, "slope against k"), estimate{Value: 1}, 0.22)
	agree(t, "the mean of epsA", finding(t, r, "mean epsA, sampled"), estimate{0.0724, 0.0002}, 0.0006)
	if ratio := finding(t, r, "cost of sampling over brute force, well, eps = 12").Value; ratio > 0.1 {
		t.Errorf("sampling a rare event costs %g of brute force", ratio)
	}
}

func TestWorkIsKeptAndResumed(t *testing.T) {
	quick := small
	quick.configurations.Moves = 3200
	want, err := quick.make(t.Context(), 2, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var stages []string
	ctx, cancel := context.WithCancel(t.Context())
	o := Options{Scale: Quick, Dir: t.TempDir(), Progress: func(p ds.Progress) {
		if stages = append(stages, p.Stage); p.Stage == "configurations-exact, sampling" {
			cancel()
		}
	}}
	if _, err := quick.make(ctx, 2, o); !errors.Is(err, context.Canceled) {
		t.Fatalf("a cancelled figure gave %v", err)
	}
	stages = nil
	got, err := quick.make(t.Context(), 2, o)
	if err != nil {
		t.Fatal(err)
	}
	if !strings.HasPrefix(stages[0], "configurations-exact") {
		t.Errorf("work resumed at %q, want the piece that was cut short", stages[0])
	}
	if !reflect.DeepEqual(got.Data, want.Data) {
		t.Error("the resumed figure differs from one made in one go")
	}

	file := filepath.Join(o.Dir, "quick-seed0", "configurations-booth.json")
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, damaged := range []string{"", "{}", string(data[:len(data)/2]), strings.Replace(string(data), "7.125", "7.126", 1)} {
		if err := os.WriteFile(file, []byte(damaged), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := quick.make(t.Context(), 2, o); err == nil || !strings.Contains(err.Error(), file+" is damaged") {
			t.Errorf("a damaged piece gave %v", err)
		}
	}
}

func TestMakeRefusesBadOptions(t *testing.T) {
	for _, c := range []struct {
		n    int
		o    Options
		want string
	}{
		{0, Options{}, "no figure 0"}, {7, Options{}, "no figure 7"}, {1, Options{Scale: "huge"}, `no scale "huge"`},
		{1, Options{Escapes: 5}, "5 escapes"}, {3, Options{Threads: -1}, "-1 threads"},
	} {
		if _, err := Make(t.Context(), c.n, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// The paper's scale, cut short. Its chains cannot mix in so few moves, and must say so.
func TestPaperScaleUsesThePapersMoves(t *testing.T) {
	tier.Slow(t)
	p, dir := plans[Paper], t.TempDir()
	for _, o := range []*ds.Options{&p.configurations, &p.well, &p.cage, &p.costs} {
		o.Moves, o.Thin, o.Chains = 8000, 10, 16
	}
	p.wellEscapes, p.cageEscapes, p.cageSide = 100, 100, 2
	for _, n := range []int{2, 4, 6} {
		r, err := p.make(t.Context(), n, Options{Scale: Paper, Dir: dir})
		if err != nil {
			t.Fatal(err)
		}
		t.Log(r)
		if err := r.Save(dir); err != nil {
			t.Error(err)
		}
		if moves := r.Work.Rows[0][1]; moves != int64(8000) || !slices.ContainsFunc(r.Warnings, func(w ds.Warning) bool { return w.Kind == "short" }) {
			t.Errorf("figure %d made %v moves, with the warnings %v", n, moves, r.Warnings)
		}
	}
}
