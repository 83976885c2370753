package designsamp_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/spatial/r3"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
)

// sizes are numbers of particles whose terms are written out, and walk tables.
var sizes = []int{8, 150}

func each(n int, value func(i int) float64) (values []float64) {
	for i := range n {
		values = append(values, value(i))
	}
	return values
}

func distance(x []float64, i, j int) float64 { return r3.Norm(r3.Sub(at(x, i), at(x, j))) }

func torsionOf(x []float64, q [4]int) float64 {
	axis := r3.Unit(r3.Sub(at(x, q[2]), at(x, q[1])))
	a, b := r3.Cross(axis, r3.Sub(at(x, q[0]), at(x, q[1]))), r3.Cross(axis, r3.Sub(at(x, q[3]), at(x, q[2])))
	return math.Atan2(r3.Dot(axis, r3.Cross(a, b)), r3.Dot(a, b))
}

// The design parameter k is 2 in checkTerm. A term's own k hides it, but not from Vary.
func TestListedTermsHaveTheirOwnValues(t *testing.T) {
	for _, n := range sizes {
		var pairs [][2]int
		var triples [][3]int
		var quadruples [][4]int
		var tuples [][]int
		count := 2 * n // each tuple comes twice
		for i := range count {
			q := [4]int{i % n, (i + 1) % n, (i + 7) % n, (i + 2) % n}
			pairs, triples, quadruples = append(pairs, [2]int(q[:])), append(triples, [3]int(q[:])), append(quadruples, q)
			tuples = append(tuples, []int{q[0], q[1], q[2], q[i%2*3]})
		}
		multiple := func(i int) float64 { return float64(i%7 - 2) }
		height := func(i int) float64 { return map[int]float64{1: 2 * size(1), 3: 2*size(3) + 1}[i] + size(i) }
		valued := func(term ds.Term) ds.Term {
			return term.With("h", each(count, size)...).With("k", each(count, multiple)...).
				Vary("h", "h*(1 + k)", 1, 3).Vary("h", "h + 1", 3)
		}
		for _, c := range []struct {
			term ds.Term
			want func(x []float64, q [4]int, i int) float64
		}{
			{ds.Bond("h*(r - k*s2)^2", pairs...), func(x []float64, q [4]int, i int) float64 {
				return math.Pow(distance(x, q[0], q[1])-multiple(i)*size(q[1]), 2)
			}},
			{ds.Angle("h*((theta - k)^2 + cos(theta))", triples...), func(x []float64, q [4]int, i int) float64 {
				cos := r3.Cos(r3.Sub(at(x, q[0]), at(x, q[1])), r3.Sub(at(x, q[2]), at(x, q[1])))
				return math.Pow(math.Acos(cos)-multiple(i), 2) + cos
			}},
			{ds.Dihedral("h*(cos(k*theta - s1) + sin(2*(1 - theta)) + theta^2)", quadruples...), func(x []float64, q [4]int, i int) float64 {
				theta := torsionOf(x, q)
				return math.Cos(multiple(i)*theta-size(q[0])) + math.Sin(2-2*theta) + theta*theta
			}},
			{ds.Compound("h*(k*dist(1, 3) + x(2)*y(0))", tuples...), func(x []float64, q [4]int, i int) float64 {
				return multiple(i)*distance(x, q[1], q[i%2*3]) + at(x, q[2]).X*at(x, q[0]).Y
			}},
		} {
			m, x := scattered(n, valued(c.term))
			checkTerm(t, m, x, func(x []float64) (sum float64) {
				for i, q := range quadruples {
					sum += height(i) * c.want(x, q, i)
				}
				return sum
			})
		}
	}
}

func TestPairsAcrossListsWithTruncation(t *testing.T) {
	for _, n := range sizes {
		var low, odd []int
		for i := range n / 2 {
			low, odd = append(low, i), append(odd, 2*i+1)
		}
		charge := func(i int) float64 { return map[int]float64{2: 2 - size(2)}[i] + size(i) }
		for _, cutoff := range []float64{1.3, 4} {
			term := ds.Pair("q1*q2^2/r").With("q", each(n, size)...).Vary("q", "k", 2)
			m, x := scattered(n, term.Across(odd, low).Truncate(cutoff).Unwrapped())
			m.Box = []float64{2, 2, 2}
			checkTerm(t, m, x, func(x []float64) (sum float64) {
				for _, i := range odd {
					for _, j := range low {
						twice := i >= j && j%2 == 1 && i < n/2
						if r := distance(x, i, j); !twice && r < cutoff {
							sum += charge(i) * charge(j) * charge(j) / r
						}
					}
				}
				return sum
			})
		}
	}
}

func TestTruncatedTermIsSampledWithNoJump(t *testing.T) {
	term := ds.Pair("1/r")
	var paths []ds.Path
	for _, ended := range []ds.Term{term.Cutoff(1.2), term.Truncate(1.2)} {
		m, _ := scattered(3, ended, ds.External("r^2"))
		path, err := ds.Simulate(t.Context(), m, nil, 5, ds.Options{})
		if err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	if !reflect.DeepEqual(paths[0], paths[1]) {
		t.Error("Truncate and Cutoff give other trajectories")
	}
}

func TestComputedValuesPassOnTheirForces(t *testing.T) {
	for _, n := range []int{3, 40} {
		m, x := scattered(n,
			ds.Pair("s2*exp(-r/s1)").Exclude([2]int{0, 1}).As("crowd"),
			ds.External("1/(k + crowd) + 0.01*z").As("B"),
			ds.Pair("B1*s2/r^2").As("crowd"),
			ds.External("crowd/B"),
			ds.Pair("1/sqrt(r^2 + B1*B2*exp(-r^2/(4*B1*B2)))").Truncate(3),
			ds.Bond("B2*r", [2]int{2, 0}))
		checkTerm(t, m, x, func(x []float64) (sum float64) {
			radii := each(n, func(i int) (crowd float64) {
				for j := range n {
					if j != i && i+j != 1 {
						crowd += size(j) * math.Exp(-distance(x, i, j)/size(i))
					}
				}
				return 1/(2+crowd) + 0.01*at(x, i).Z
			})
			for k := range n * n {
				i, j := k/n, k%n
				r, product := distance(x, i, j), radii[i]*radii[j]
				if i != j {
					sum += size(j) / (r * r)
				}
				if i < j && r < 3 {
					sum += 1 / math.Sqrt(r*r+product*math.Exp(-r*r/(4*product)))
				}
			}
			return sum + radii[0]*distance(x, 2, 0)
		})
	}
}

func TestTablesInTerms(t *testing.T) {
	curve := ds.Tabulated{Values: []float64{3, 1, 0.5, -1, 0}, Min: []float64{0.5}, Max: []float64{4.5}}
	depths := ds.Tabulated{Values: []float64{1, 2, 3, 4, 5, 6}, Size: []int{2, 3}}
	var spline interp.NaturalCubic
	if err := spline.Fit([]float64{0.5, 1.5, 2.5, 3.5, 4.5}, curve.Values); err != nil {
		t.Fatal(err)
	}
	for _, n := range sizes {
		kind := func(i int) float64 { return float64(i % 3) }
		m, x := scattered(n, ds.Pair("depth(t1, t2)*curve(r)").With("t", each(n, kind)...).Using("curve", curve).Using("depth", depths))
		checkTerm(t, m, x, func(x []float64) (sum float64) {
			for j := range n {
				for i := range j {
					if r := distance(x, i, j); 0.5 <= r && r <= 4.5 {
						sum += (1 + min(kind(i), 1) + 2*kind(j)) * spline.Predict(r)
					}
				}
			}
			return sum
		})
	}
}

func TestWeightsReplaceMasses(t *testing.T) {
	m, x := scattered(4, ds.Global("k*x(core) + y(same)").With("k", 3))
	m.Groups = map[string][]int{"core": {2, 0}, "same": {2, 0}}
	m.Weights = map[string][]float64{"core": {1, 4}}
	checkTerm(t, m, x, func(x []float64) float64 { return 3*(x[6]+4*x[0])/5 + (3*x[7]+x[1])/4 })
}

func TestMistakesInValuesAreNamed(t *testing.T) {
	bond := ds.Bond("h*r", [2]int{0, 1}, [2]int{1, 2}).Named("springs")
	good, line := bond.With("h", 1, 2), []float64{0, 1}
	for want, term := range map[string]ds.Term{
		`springs, Bond("h*r"): With("h") has 1 values; give one for each of the 2 tuples`: bond.With("h", 1),
		"each of the 3 particles":              ds.Pair("q1/r").With("q", 1, 2),
		"value 1 is NaN":                       bond.With("h", 1, math.NaN()),
		"would hide the term's own r":          good.With("r", 1, 2),
		"no such parameter":                    good.Vary("g", "k", 0),
		"the index 2 is out of range":          good.Vary("h", "k", 2),
		"no values are listed":                 good.Vary("h", "k"),
		`unknown name "r"`:                     good.Vary("h", "r", 0),
		"value 0 comes to +Inf":                good.Vary("h", "1/(h - 1)", 0),
		"only External and Pair terms take As": good.As("B"),
		`unknown name "B"`:                     ds.External("B").As("B"),
		"differ in length":                     ds.Compound("x(0)", []int{0}, []int{1, 2}),
		"particles count from 0 to 1":          ds.Compound("x(2)", []int{0, 1}),
		"there is no particle 3":               ds.Pair("r").Across([]int{0}, []int{3}),
		"but Size [2 2] takes 4":               good.Using("f", ds.Tabulated{Values: line, Size: []int{2, 2}}),
		"with Min the lower":                   good.Using("f", ds.Tabulated{Values: line, Min: line[1:], Max: line[:1]}),
		"repeat the first point":               good.Using("f", ds.Tabulated{Values: line, Min: line[:1], Max: line[1:], Periodic: true}),
	} {
		m, x := scattered(3, term)
		if _, _, err := ds.Forces(m, nil, x); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// valued uses every method of a term that a run directory must hold.
func valued(height float64) ds.Model {
	m, _ := tethered()
	m.TObs, m.Groups, m.Weights = 2, map[string][]int{"both": {0, 1}}, map[string][]float64{"both": {1, 2}}
	table := ds.Tabulated{Values: []float64{0, height, 0}, Min: []float64{0}, Max: []float64{9}, Periodic: true}
	m.Energy = append(m.Energy,
		ds.Pair("q2*f(r)").With("q", 1, 2).Using("f", table).Across([]int{1}, []int{0}).Truncate(8).Unwrapped().As("near"),
		ds.Compound("c*near2", []int{0, 1}).With("c", 0.1).Vary("c", "c*h", 0).Named("bump"))
	return m
}

func TestRunDirectoryHoldsATermsValues(t *testing.T) {
	options := ds.Options{Dir: t.TempDir(), Moves: 200, Chains: 16, OneRoute: true}
	if _, err := ds.Sample(t.Context(), valued(1), options); err != nil {
		t.Fatal(err)
	}
	run, err := ds.Open(options.Dir)
	if err != nil {
		t.Fatal(err)
	}
	if want := valued(1); !reflect.DeepEqual(run.Model.Energy, want.Energy) ||
		!reflect.DeepEqual(run.Model.Weights, want.Weights) || !slices.Equal(run.Model.Frozen, want.Frozen) {
		t.Errorf("the directory gives %+v", run.Model)
	}
	if _, err := ds.Sample(t.Context(), valued(1.5), options); err == nil || !strings.Contains(err.Error(), "another model") {
		t.Errorf("with another table: %v", err)
	}
}

func TestFaultsOfLargeModelsNameTheTerm(t *testing.T) {
	crowd, tether := ds.Pair("1/r^2").As("crowd"), ds.External("r^2/9")
	m, _ := scattered(60, tether, crowd, ds.External("0.01*crowd"))
	m.Particles[57].Position = m.Particles[41].Position
	_, err := ds.Simulate(t.Context(), m, nil, 1, ds.Options{})
	if want := `Model.Energy[1], Pair("1/r^2"), on particles 41 and 57: crowd is +Inf`; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
	m, _ = scattered(12, tether, ds.Pair("exp(-r)").Truncate(2).As("crowd"), ds.External("crowd"))
	_, err = ds.Simulate(t.Context(), m, nil, 20, ds.Options{})
	if want := `Model.Energy[2], External("crowd"), jumps by 0.271 kT`; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %s", err, want)
	}
}

// The code of a large model is that of its kinds of site, however many there are of each.
func TestCodeDoesNotGrowWithTheModel(t *testing.T) {
	instructions := func(n int) int {
		var torsions [][4]int
		for i := range n - 7 {
			torsions = append(torsions, [4]int{i, i + 1, i + 7, i + 2})
		}
		multiples := each(len(torsions), func(i int) float64 { return float64(1 + i%3) })
		m, _ := scattered(n, ds.Pair("s1*s2/r"), ds.Dihedral("s1*cos(n*theta)", torsions...).With("n", multiples...))
		e, err := ds.EngineOf(m, "")
		if err != nil {
			t.Fatal(err)
		}
		sum := e.Step(true).Instructions()
		evaluator := e.Field.NewEvaluator(make([]simd.Row, e.Field.Rows))
		evaluator.Evaluate(field.Gradient, dynamics.Rows(e.Start), dynamics.Rows(e.Space.Centre()))
		for _, k := range evaluator.Kernels() {
			sum += k.Instructions()
		}
		return sum
	}
	if small, large := instructions(40), instructions(400); small != large {
		t.Errorf("40 particles take %d instructions, and 400 take %d", small, large)
	}
}

func TestTermsTypedOneByOneShareALoop(t *testing.T) {
	const n = 80
	var terms []ds.Term
	for i := range n - 7 {
		terms = append(terms,
			ds.Bond(fmt.Sprintf("%v*k*(r - %d)^%d", size(i), i%4, 2+i%2), [2]int{i, i + 1}, [2]int{i + 7, i}),
			ds.Dihedral(fmt.Sprintf("s2*cos(%d*theta - %v)", i%4, size(i)), [4]int{i, i + 1, i + 7, i + 2}))
	}
	m, x := scattered(n, terms...)
	checkTerm(t, m, x, func(x []float64) (sum float64) {
		for i := range n - 7 {
			for _, j := range []int{i + 1, i + 7} {
				sum += 2 * size(i) * math.Pow(distance(x, i, j)-float64(i%4), float64(2+i%2))
			}
			sum += size(i+1) * math.Cos(float64(i%4)*torsionOf(x, [4]int{i, i + 1, i + 7, i + 2})-size(i))
		}
		return sum
	})
	e, err := ds.EngineOf(m, "")
	if err != nil {
		t.Fatal(err)
	}
	if loops := len(e.Loops()); loops != 2+4 {
		t.Errorf("there are %d loops, want one for each power and each multiple", loops)
	}
	if loops := e.Alone(2).Loops(); len(loops) != 1 || loops[0].Sites() != 2 {
		t.Errorf("one term alone has the loops %v", loops)
	}
}
