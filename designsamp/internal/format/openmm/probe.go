package openmm

import (
	"maps"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/expr"
	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/compile/tabulated"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// A custom force may call its parameters anything, and older files do not name their forces.
// So what a force is, Coulomb's law or Lennard-Jones or neither, is told from the values of its formula.

// probe evaluates a term's formula on one tuple.
type probe struct {
	term    system.Term
	parsed  *formula.Formula
	tables  map[string]*tabulated.Function
	globals map[string]float64
	groups  map[string][]int
}

// newProbe sees a held pair as if it were free. It fails if the formula reads more than its columns, the globals and the geometry.
func newProbe(t system.Term, globals map[string]float64, groups map[string][]int) (p probe, err error) {
	p = probe{term: t, tables: map[string]*tabulated.Function{}, globals: globals, groups: groups}
	p.parsed, err = formula.Parse(strings.TrimSuffix(t.Formula, holding))
	if err != nil {
		return p, err
	}
	for name, table := range t.Tables {
		p.tables[name], err = tabulated.New(table)
		if err != nil {
			return p, err
		}
	}
	trial := p.tuple(0)
	if t.Kind == system.Pair {
		trial = p.pair(0, 0)
	}
	_, err = p.evaluate(trial, 1)
	return p, err
}

// numbers holds the values of a term's columns on one tuple, by their names in the formula.
type numbers map[string]float64

func (n numbers) with(name string, value float64) numbers {
	changed := maps.Clone(n)
	changed[name] = value
	return changed
}

// tuple returns the numbers of a term's tuple k.
func (p probe) tuple(k int) numbers {
	n := numbers{}
	for _, c := range p.term.Columns {
		if k < len(c.Values) {
			n[c.Name] = c.Values[k]
		}
	}
	return n
}

// pair returns the numbers of two particles in a Pair term.
func (p probe) pair(i, j int) numbers {
	n := numbers{}
	for side, particle := range []int{i, j} {
		for name, value := range p.tuple(particle) {
			n[name+strconv.Itoa(side+1)] = value
		}
	}
	return n
}

// evaluate returns the energy where every distance, or the term's own angle, is x. Other angles are 1.
func (p probe) evaluate(n numbers, x float64) (float64, error) {
	g := expr.New()
	scope := formula.Scope{Own: map[string]formula.Value{}, Particles: mostSites, Groups: p.groups}
	geometry := numbers{"r": x}
	if p.term.Kind == system.Dihedral {
		geometry = numbers{"theta": x}
	}
	for _, table := range []numbers{p.globals, geometry, n} {
		for name, value := range table {
			scope.Own[name] = func() (*expr.Node, error) { return g.Const(value), nil }
		}
	}
	fixed := func(arity int, value float64) formula.Function {
		return formula.Function{Arity: arity, Build: func([]*expr.Node) *expr.Node { return g.Const(value) }}
	}
	scope.Functions = map[string]formula.Function{
		"pointdistance": fixed(6, x), "periodicdistance": fixed(6, x), "pointangle": fixed(9, 1), "pointdihedral": fixed(12, 1),
	}
	for name, table := range p.tables {
		build := func(args []*expr.Node) *expr.Node { return table.Build(g, args) }
		scope.Functions[name] = formula.Function{Arity: table.Arity(), Build: build}
	}
	if p.term.Kind == system.Compound || p.term.Kind == system.Global {
		scope.Geometry = measuresAt(g, x)
	}
	energy, err := p.parsed.Build(g, scope)
	if err != nil || energy.Op != expr.Const {
		return math.NaN(), err
	}
	return energy.Val(), nil
}

// measuresAt returns the functions of sites whose spacing is r.
func measuresAt(g *expr.Graph, r float64) map[string]formula.Geometry {
	fixed := func(arity int, value float64) formula.Geometry {
		return formula.Geometry{Arity: arity, Build: func([]formula.Site) (*expr.Node, error) { return g.Const(value), nil }}
	}
	axis := formula.Geometry{Arity: 1, Build: func(sites []formula.Site) (*expr.Node, error) {
		return g.Const(r * float64(sites[0].Particle+1)), nil
	}}
	return map[string]formula.Geometry{
		"dist": fixed(2, r), "angle": fixed(3, 1), "dihedral": fixed(4, 1), "x": axis, "y": axis, "z": axis,
	}
}

// curve is an energy as a function of the distance in nm, or of a torsion angle.
type curve func(float64) float64

func (p probe) curve(n numbers) curve {
	return func(x float64) float64 {
		if p.term.HasCutoff && x > p.term.Cutoff {
			return 0
		}
		energy, _ := p.evaluate(n, x) // newProbe has found any error
		return energy
	}
}

// share is the part of the energy that goes when a column is zero, and whether it is proportional to that column.
func (p probe) share(n numbers, column string) (part curve, proportional bool) {
	with, without := p.curve(n), p.curve(n.with(column, 0))
	part = func(r float64) float64 { return with(r) - without(r) }
	tripled := p.curve(n.with(column, 3*n[column]))
	return part, near(tripled(contact)-without(contact), 3*part(contact))
}

const (
	// contact is a distance, in nm, inside any switching function or cutoff.
	contact = 0.2
	// shortRange and longRange are distances at which only the leading power of r is left.
	shortRange, longRange = 1e-4, 1e4
	// rounding is the relative difference between copies of a number that was written to seven digits.
	rounding = 1e-6
)

func near(a, b float64) bool { return math.Abs(a-b) <= rounding*max(math.Abs(a), math.Abs(b)) }

// power is the n of an energy that falls as 1/r^n beyond r, to the nearest tenth.
func (u curve) power(r float64) float64 {
	return math.Round(10*math.Log(u(r)/u(3*r))/math.Log(3)) / 10
}

// coulombic reports whether the energy goes as 1/r at either end, so that it may be screened, shifted or softened.
func (u curve) coulombic() bool { return u.power(shortRange) == 1 || u.power(longRange) == 1 }

// dispersive reports whether the energy has a core as steep as 1/r^6, or such a tail.
func (u curve) dispersive() bool { return u.power(shortRange) >= 6 || u.power(longRange) == 6 }

// lennardJones fits a/r^12 - b/r^6 + constant at three distances, and checks that at a fourth.
func (u curve) lennardJones() (a, b float64, fits bool) {
	basis, energies := mat.NewDense(3, 3, nil), mat.NewVecDense(3, nil)
	for k, fraction := range []float64{0.5, 0.6, 0.75} {
		basis.SetRow(k, []float64{math.Pow(fraction, -12), -math.Pow(fraction, -6), 1})
		energies.SetVec(k, u(fraction*contact))
	}
	var fit mat.VecDense
	if fit.SolveVec(basis, energies) != nil {
		return 0, 0, false
	}
	a, b = fit.AtVec(0), fit.AtVec(1)
	// The core is so much larger than the well that only an error near that of float64 shows the form to be exact.
	const exact = 1e-11
	fits = math.Abs(a-b+fit.AtVec(2)-u(contact)) <= exact*(math.Abs(a)+math.Abs(b))
	return a * math.Pow(contact, 12), b * math.Pow(contact, 6), fits
}

// sinusoidal reports whether a torsion's energy is a constant plus a wave of periodicity n.
func (u curve) sinusoidal(n int) bool {
	half := math.Pi / math.Abs(float64(n))
	a, b := -0.9*half, -0.3*half // any two angles that are not symmetric about a usual phase
	swing := math.Abs(u(a)-u(a+half)) + math.Abs(u(b)-u(b+half))
	return math.Abs(u(a)+u(a+half)-u(b)-u(b+half)) < rounding*swing
}
