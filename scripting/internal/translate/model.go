// Package translate turns interpreted Go functions into formulas.
//
// It runs a function's source on symbols in place of numbers. Whatever does not
// depend on the positions or the design is worked out on the spot, which
// unrolls loops, inlines calls and reads variables. Both sides of any other
// branch are run, and joined with select.
package translate

import (
	"context"
	"errors"
	"fmt"
	"go/token"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// Model returns m with formulas in place of its interpreted energies and
// states, and a note on each one that will be slow. It fails only if ctx ends.
func Model(ctx context.Context, m ds.Model) (_ ds.Model, notes []string, stopped error) {
	attempt := func(f any) (string, bool) {
		if _, _, interpreted := executor.Inspect(reflect.ValueOf(f)); !interpreted || !wellFormed(m) {
			return "", false
		}
		t := &translator{graph: graph{ctx: ctx, nodes: map[node]*node{}}}
		formula, err := t.translate(m, reflect.ValueOf(f))
		switch {
		case err != nil && ctx.Err() != nil:
			stopped = ctx.Err()
		case err != nil:
			notes = append(notes, fmt.Sprintf("%v, so this function is interpreted, hundreds of times slower than a formula", err))
		case len(t.order) > manyNodes && reflect.TypeOf(f).Out(0).Kind() == reflect.Float64:
			notes = append(notes, fmt.Sprintf("%s: this function becomes a formula of %d operations, which is slow "+
				"to compile and to run; %s", symbols.Files.Position(t.start), len(t.order), termAdvice))
		}
		return formula, err == nil
	}
	m.Energy = slices.Clone(m.Energy)
	for i, term := range m.Energy {
		if energy, _ := term.Function(); energy != nil && plain(term) {
			if formula, ok := attempt(energy); ok {
				m.Energy[i] = ds.Global(formula)
			}
		}
	}
	state := func(formula *string, f *func(x, p []float64) bool) {
		if *f != nil && *formula == "" {
			if text, ok := attempt(*f); ok {
				*formula, *f = text, nil
			}
		}
	}
	state(&m.A, &m.InA)
	state(&m.B, &m.InB)
	return m, notes, stopped
}

// manyNodes is about where an energy's code, with its forces, outgrows the processor's cache of instructions.
const manyNodes = 5000

const termAdvice = "for a sum over pairs, particles or bonds, a term such as ds.Pair, ds.External or ds.Bond is far faster"

// wellFormed reports whether x and p have a meaning. If not, the library says why.
func wellFormed(m ds.Model) bool {
	return m.Dim >= 1 && m.Dim <= 3 && len(m.Particles) > 0 &&
		!slices.ContainsFunc(m.Particles, func(p ds.Particle) bool { return len(p.Position) != m.Dim })
}

// plain reports whether a Func term has nothing set but its functions, so that
// translation hides no mistake such as a Cutoff on it.
func plain(term ds.Term) bool {
	spec, bare := reflect.ValueOf(term).Field(0), reflect.ValueOf(ds.Func(nil)).Field(0)
	for i := range spec.NumField() {
		if spec.Field(i).Kind() != reflect.Func && spec.Field(i).IsZero() != bare.Field(i).IsZero() {
			return false
		}
	}
	return true
}

// obstacle is the panic that ends a translation.
type obstacle string

func (t *translator) translate(m ds.Model, f reflect.Value) (formula string, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case obstacle:
			err = fmt.Errorf("%s: %s", symbols.Files.Position(t.pos), r)
		default:
			err = fmt.Errorf("%s: translation failed (%v)", symbols.Files.Position(t.pos), r)
		}
	}()
	var x, p slice
	for i := range len(m.Particles) * m.Dim {
		x = append(x, &cell{value: t.input(fmt.Sprintf("%c(%d)", "xyz"[i%m.Dim], i/m.Dim), i)})
	}
	taken := slices.AppendSeq(slices.Collect(maps.Keys(m.Constants)), maps.Keys(m.Groups))
	for k, param := range m.Design {
		p, taken = append(p, &cell{value: t.input(param.Name, len(x)+k)}), append(taken, param.Name)
	}
	t.active = t.truth(true)
	result := t.apply(f, []any{x, p})[0].(*node)
	t.pos = t.start
	formula = result.text(taken, f.Type().Out(0).Kind() == reflect.Bool)
	if err := check(m, f, &t.graph, result); err != nil {
		panic(obstacle(err.Error()))
	}
	return formula, nil
}

// check compares a translation with its function, near the start and far from it.
func check(m ds.Model, f reflect.Value, g *graph, result *node) error {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 24 {
		var x, p []float64
		for _, particle := range m.Particles {
			for _, c := range particle.Position {
				x = append(x, c+rng.NormFloat64()*math.Pow(3, float64(trial%6-3)))
			}
		}
		for _, param := range m.Design {
			if p = append(p, param.Min+rng.Float64()*(param.Max-param.Min)); len(param.Values) > 0 {
				p[len(p)-1] = param.Values[rng.IntN(len(param.Values))]
			}
		}
		got, want := g.evaluate(result, slices.Concat(x, p)), 0.0
		if out := f.Call([]reflect.Value{reflect.ValueOf(x), reflect.ValueOf(p)})[0]; out.Kind() == reflect.Bool {
			want = indicator(out.Bool())
		} else {
			want = out.Float()
		}
		//nolint:staticcheck // NaN must fail
		if got != want && !(math.Abs(got-want) <= 1e-9*(1+math.Abs(want))) && !(math.IsNaN(got) && math.IsNaN(want)) {
			return errors.New("its translation to a formula gives other numbers")
		}
	}
	return nil
}

// translator is the state of one translation.
type translator struct {
	graph
	*frame
	// active is the condition under which the statement at hand runs.
	active      *node
	start, pos  token.Pos
	steps       int
	depth       int // of calls
	jumps       int // the returns, breaks and continues that have not yet arrived
	sideEffects int // the assignments to variables of a caller
}

func (t *translator) stop(format string, args ...any) {
	panic(obstacle("a formula cannot hold " + symbols.Unbind(fmt.Sprintf(format, args...))))
}
