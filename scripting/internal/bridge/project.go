package bridge

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"sync"

	ds "github.com/designsamp/designsamp/designsamp"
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
		for i, arg := range args {
			if model, ok := arg.Interface().(ds.Model); ok {
				args[i] = reflect.ValueOf(b.Translate(model))
			}
		}
		ctx, release := b.executor.Context(args[at].Interface().(context.Context))
		defer release()
		args[at] = reflect.ValueOf(ctx)
		return value.Call(f, args)
	})
}

// notices remembers what the user has been told.
type notices struct{ sync.Map }

// Translate turns the model's Go functions into formulas where it can, and
// says once what each of the others costs.
func (b *Bridge) Translate(model ds.Model) ds.Model {
	model, left := translate.Model(model)
	for _, reason := range left {
		if _, told := b.told.LoadOrStore(reason.Error(), true); !told {
			b.Note(fmt.Sprintf("%v, so this function is interpreted, hundreds of times slower than a formula", reason))
		}
	}
	return model
}
