// Package present shows the value of an input, for the prompt, scripts and the kernel.
package present

import (
	"fmt"
	"reflect"

	"gonum.org/v1/plot"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/scripting/internal/value"
)

// Value hands v to ds.Show if it is a plot or a path, or a result of the library
// in a notebook. Otherwise it returns plain, the text to print for v.
func Value(v reflect.Value, plain string) (text string, err error) {
	defer func() {
		if p := recover(); p != nil { // gonum's plots panic on impossible axes
			err = fmt.Errorf("showing the value: %v", p)
		}
	}()
	if !v.IsValid() || !v.CanInterface() {
		return plain, nil
	}
	result := asResult(v)
	switch {
	case isPicture(v.Interface()), result != nil && display.Rich():
		ds.Show(v.Interface())
		return "", nil
	case result != nil:
		return fmt.Sprint(result), nil
	}
	return plain, nil
}

func isPicture(x any) bool {
	switch x.(type) {
	case *plot.Plot, *ds.Figure, ds.Figure, *ds.Panel, ds.Panel, *ds.Series, ds.Path, *ds.Path, []ds.Path, ds.Route:
		return true
	}
	return false
}

// asResult returns v, or a pointer to a copy, if the library can put that in words. Otherwise it returns nil.
func asResult(v reflect.Value) fmt.Stringer {
	if v.Kind() != reflect.Pointer {
		v = value.Copy(v).Addr()
	}
	result, ok := v.Interface().(fmt.Stringer)
	if !ok || v.Type().Elem().PkgPath() != reflect.TypeFor[ds.Run]().PkgPath() {
		return nil
	}
	return result
}
