package bridge

import (
	"context"
	"reflect"
	"slices"
	"sync"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/clock"
	"github.com/designsamp/designsamp/scripting/internal/translate"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// projectFunc wraps a function of designsamp. One that takes a context does
// long work: it is made to end on an interrupt, and gets its models translated.
func (b *Bridge) projectFunc(f reflect.Value) reflect.Value {
	at := slices.Index(slices.Collect(f.Type().Ins()), contextType)
	return reflect.MakeFunc(f.Type(), func(args []reflect.Value) []reflect.Value {
		b.Flush() // it may print
		if at < 0 || args[at].IsNil() {
			return value.Call(f, args)
		}
		ctx, release := b.executor.Context(args[at].Interface().(context.Context))
		defer release()
		args[at] = reflect.ValueOf(ctx)
		if err := b.translateAll(ctx, args); err != nil {
			return failure(f.Type(), err)
		}
		return value.Call(f, args)
	})
}

// translateAll translates the models among the arguments of a call, and takes the time off its Options.TimeLimit.
func (b *Bridge) translateAll(ctx context.Context, args []reflect.Value) error {
	at := slices.IndexFunc(args, func(arg reflect.Value) bool { return arg.Type() == reflect.TypeFor[ds.Options]() })
	var options ds.Options
	if at >= 0 {
		options = args[at].Interface().(ds.Options)
	}
	watch, stop := clock.Start(ctx, options.TimeLimit)
	defer stop()
	for i, arg := range args {
		model, ok := arg.Interface().(ds.Model)
		if !ok {
			continue
		}
		model, err := b.Translate(watch.Limited, model)
		if err != nil {
			return watch.Explain(err, "the model's Go functions were translated")
		}
		args[i] = reflect.ValueOf(model)
	}
	if options.TimeLimit > 0 {
		options.TimeLimit = watch.Left()
		args[at] = reflect.ValueOf(options)
	}
	return nil
}

// failure is the results of a function that fails with err. Every one that takes a model and a context returns an error last.
func failure(signature reflect.Type, err error) (results []reflect.Value) {
	for t := range signature.Outs() {
		results = append(results, reflect.Zero(t))
	}
	results[len(results)-1] = reflect.ValueOf(&err).Elem()
	return results
}

// notices remembers what the user has been told.
type notices struct{ sync.Map }

// Translate turns the model's Go functions into formulas where it can, and
// says once of each that will be slow. It fails only if ctx ends.
func (b *Bridge) Translate(ctx context.Context, model ds.Model) (ds.Model, error) {
	model, notes, err := translate.Model(ctx, model)
	for _, note := range notes {
		if _, told := b.told.LoadOrStore(note, true); !told {
			b.Note(note)
		}
	}
	return model, err
}
