package designsamp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/figures"
	"github.com/designsamp/designsamp/internal/tier"
)

// Each call is asked for hours of work, so one that ignores the limit never ends.
func TestEveryCallEndsAtItsTimeLimitOrWithItsContext(t *testing.T) {
	m := barrier.model()
	untimed := m
	untimed.TObs = 0
	for name, call := range map[string]func(context.Context, ds.Options) error{
		"Simulate": func(ctx context.Context, o ds.Options) error {
			o.Thin = 1 << 30
			return errorOf(ds.Simulate(ctx, m, nil, 1e10, o))
		},
		"Sample": func(ctx context.Context, o ds.Options) error {
			o.Moves = 1e15
			return errorOf(ds.Sample(ctx, m, o))
		},
		"SampleConfigurations": func(ctx context.Context, o ds.Options) error {
			o.Moves = 1e15
			return errorOf(ds.SampleConfigurations(ctx, m, o))
		},
		"Rate": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Rate(ctx, untimed, nil, precise(o)))
		},
		"Sensitivity": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Sensitivity(ctx, untimed, nil, precise(o)))
		},
		"Landscape": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Landscape(ctx, untimed, nil, nil, precise(o)))
		},
		"Mechanism": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Mechanism(ctx, untimed, nil, nil, precise(o)))
		},
		"Routes": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Routes(ctx, untimed, nil, "p", nil, precise(o)))
		},
		"Maximize": func(ctx context.Context, o ds.Options) error {
			return errorOf(ds.Maximize(ctx, untimed, "B", precise(o)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const soon = 200 * time.Millisecond
			o := ds.Options{Seed: 1, Chains: 16, Threads: 1}
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(soon, cancel)
			if err := call(ctx, o); err != nil && !errors.Is(err, context.Canceled) {
				t.Errorf("cancelled: %v", err)
			}
			o.TimeLimit = soon
			if err := call(t.Context(), o); err != nil && !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("at the limit: %v", err)
			}
		})
	}
}

func errorOf[T any](_ T, err error) error { return err }

func precise(o ds.Options) ds.Options {
	o.Precision = 0.001
	return o
}

func TestSimulateReturnsTheFramesUpToItsTimeLimit(t *testing.T) {
	const duration, frames = 1e6, 5e5
	o := ds.Options{Seed: 1, Thin: 1000, TimeLimit: time.Second}
	path, err := ds.Simulate(t.Context(), barrier.model(), nil, duration, o)
	if !errors.Is(err, context.DeadlineExceeded) || len(path.Frames) == 0 || len(path.Frames) >= frames {
		t.Errorf("got %d frames and %v", len(path.Frames), err)
	}
}

func TestTooManyDesignsAreRefusedWithARemedyThatHelps(t *testing.T) {
	m := barrier.model()
	m.Design = []ds.Param{{Name: "p"}}
	for i := range 5000 {
		m.Design[0].Values = append(m.Design[0].Values, 3+float64(i)/5000)
	}
	for _, err := range []error{
		errorOf(ds.Routes(t.Context(), m, nil, "p", nil, ds.Options{})),
		errorOf(ds.Landscape(t.Context(), m, nil, []string{"p"}, ds.Options{})),
	} {
		text := fmt.Sprint(err)
		if !strings.Contains(text, "5000 designs") || !strings.HasSuffix(text, "; list fewer Values for p") {
			t.Errorf("the error is %v", err)
		}
	}
}

func TestCoincidentAtomsAreAnError(t *testing.T) {
	m := placed([][]float64{{0, 0}, {1, 0}}, ds.Pair("r^-12 - r^-6"))
	x := []float64{1, 2, 1, 2}
	energy, _, err := ds.Forces(m, nil, x)
	finite := !math.IsNaN(energy) && !math.IsInf(energy, 0)
	if finite || err == nil || !strings.Contains(err.Error(), "Pair") {
		t.Errorf("Forces gave %g and %v; want an error that names the term", energy, err)
	}
	_, err = ds.Evaluate(m, ds.Path{Frames: [][]float64{{0, 0, 1, 0}, x}}, "energy")
	if err == nil || !strings.Contains(err.Error(), "frame 1") {
		t.Errorf("Evaluate gave %v; want an error that names the frame", err)
	}
}

// A failed call returns nil, and the next line of a cell often uses that.
func TestNoMethodOfANilResultPanics(t *testing.T) {
	t.Chdir(t.TempDir())
	arguments := map[reflect.Type]any{
		reflect.TypeFor[context.Context](): t.Context(),
		reflect.TypeFor[io.Writer]():       io.Discard,
		reflect.TypeFor[string]():          "out.png",
		reflect.TypeFor[int]():             1,
	}
	for _, result := range []any{
		(*ds.Run)(nil), (*ds.RateResult)(nil), (*ds.LandscapeResult)(nil), (*ds.SensitivityResult)(nil),
		(*ds.OptimizeResult)(nil), (*ds.MechanismResult)(nil), (*ds.RoutesResult)(nil), (*ds.Library)(nil),
		(*ds.Figure)(nil), (*figures.Result)(nil),
	} {
		for method, f := range reflect.ValueOf(result).Methods() {
			t.Run(fmt.Sprintf("%T.%s", result, method.Name), func(t *testing.T) {
				defer func() {
					if r := recover(); r != nil {
						t.Errorf("panic: %v", r)
					}
				}()
				var in []reflect.Value
				for parameter := range f.Type().Ins() {
					value := reflect.Zero(parameter)
					if given, ok := arguments[parameter]; ok {
						value = reflect.ValueOf(given)
					}
					in = append(in, value)
				}
				if f.Type().IsVariadic() {
					in = in[:len(in)-1]
				}
				for _, out := range f.Call(in) {
					checkSaysNil(t, out)
				}
			})
		}
	}
}

// checkSaysNil checks that an error, a text, a table or a figure names the nil result that it came from.
func checkSaysNil(t *testing.T, out reflect.Value) {
	t.Helper()
	said := out.Interface()
	switch v := said.(type) {
	case *ds.Figure:
		said = v.Save("out.png")
	case ds.Table:
		said = v.Save("out.csv")
	case string:
	default:
		if out.Type() != reflect.TypeFor[error]() {
			return
		}
	}
	if said == nil || !strings.Contains(fmt.Sprint(said), "nil") {
		t.Errorf("the %s says %v", out.Type(), said)
	}
}

// This precision takes more transitions than are kept, so most only add to the sums of their routes.
func TestSharesAreRightBeyondTheTransitionsThatAreKept(t *testing.T) {
	tier.Slow(t)
	forkOfChannels().checkMechanism(t, 1, ds.Options{Seed: 1, Chains: 32, Precision: 0.004})
}
