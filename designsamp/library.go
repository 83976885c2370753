package designsamp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/internal/memory"
)

// Library is a set of reference configurations, from which Z_A follows at any
// design. Sample makes its own; this one is for looking at 1/Z by itself. Z is
// in units of Z at the first reference.
type Library struct {
	LibrarySummary

	mutex     sync.Mutex
	space     design.Space
	evaluator *library.Evaluator
}

// NewLibrary samples the library that options.Library describes.
func NewLibrary(ctx context.Context, model Model, options Options) (*Library, error) {
	watch, stop := clock.Start(ctx, options.TimeLimit)
	defer stop()
	l, err := protect(func() (*Library, error) {
		config, _, err := configure(watch.Overdue, model, options)
		if err != nil {
			return nil, err
		}
		report, done := options.reporter(model)
		defer done()
		report("library", 0)
		config, err = config.WithBasins(watch.Limited)
		if err != nil {
			return nil, err
		}
		z, err := config.Library(watch.Limited)
		if err != nil {
			return nil, err
		}
		m := config.Engine.NewMachine(context.WithoutCancel(ctx), config.Key.Sub("series", 0))
		l := &Library{space: m.Space, evaluator: z.Library.NewEvaluator(m)}
		l.Size = z.Configurations()
		for _, ref := range z.Library.References {
			l.References = append(l.References, model.named(ref.Design))
		}
		return l, nil
	})
	return l, watch.Explain(err, "the library was whole")
}

// at calls f with the values of d, once they are known to overlap the library.
func (l *Library) at(d Design, f func(p []float64, logZ, stdErr float64) error) error {
	if l == nil || l.evaluator == nil {
		return errors.New("the library is nil or empty; look at the error that NewLibrary returned")
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	p, err := d.in(l.space, "design")
	if err != nil {
		return err
	}
	return parallel.Protect(func() error {
		logZ, effective, influence := l.evaluator.Influence(p)
		if effective < partition.FewConfigurations {
			return fmt.Errorf("the library has only %.1f effective configurations at %s, too few to give Z; "+
				"add a reference nearer to it", effective, l.space.Format(p))
		}
		return f(p, logZ, math.Sqrt(library.Variance(influence)))
	})
}

// LogZ returns ln Z at a design, by the library's plain average, with its standard error.
func (l *Library) LogZ(d Design) (logZ, stdErr float64, err error) {
	err = l.at(d, func(_ []float64, value, e float64) error {
		logZ, stdErr = value, e
		return nil
	})
	return logZ, stdErr, err
}

// Reciprocals returns n independent estimates of 1/Z at a design by Booth's series,
// and the number of terms in each, not counting the leading 1. Of series it reads
// Roulette, Terms, FixedOffset and Offset.
func (l *Library) Reciprocals(d Design, series LibraryOptions, n int) (estimates, lengths []float64, err error) {
	if err := (Options{Library: series}).check(); err != nil {
		return nil, nil, err
	}
	const most = 1e8 // the results then take 1.6 GB
	if n < 1 || n > most {
		return nil, nil, fmt.Errorf("%d estimates were asked for; ask for 1 to 1e8", n)
	}
	const bytesEach = 16
	if err := memory.Check("the estimates", bytesEach*float64(n)); err != nil {
		return nil, nil, fmt.Errorf("%w; ask for fewer", err)
	}
	estimates, lengths = make([]float64, n), make([]float64, n)
	if err := l.at(d, func(p []float64, _, _ float64) error {
		prepared, err := l.evaluator.Prepare(series.series(), p)
		for i := 0; i < n && err == nil; i++ {
			var terms int
			estimates[i], terms, err = prepared.Draw()
			estimates[i] = math.Exp(estimates[i])
			lengths[i] = float64(terms)
		}
		return err
	}); err != nil {
		return nil, nil, err
	}
	return estimates, lengths, nil
}
