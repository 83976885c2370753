// Package present shows the value of an input, for the prompt, scripts and the kernel.
package present

import (
	"fmt"
	"reflect"

	"gonum.org/v1/plot"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/display"
)

// Value hands v to ds.Show if it is a plot or a path, or a result of the library
// in a notebook. Otherwise it returns plain, the text to print for v.
func Value(v reflect.Value, plain string) (text string, err error) {
	defer func() {
		if p := recover(); p != nil { // gonum's plots panic on impossible axes
			err = fmt.Errorf("showing the value: %v", p)
		}
	}()
	if v.IsValid() && v.CanInterface() && drawn(v.Interface()) {
		ds.Show(v.Interface())
		return "", nil
	}
	return plain, nil
}

func drawn(value any) bool {
	switch value.(type) {
	case *plot.Plot, *ds.Figure, ds.Figure, *ds.Panel, ds.Panel, *ds.Series, ds.Path, *ds.Path:
		return true
	case ds.Run:
		return display.Rich() // only its pointer has a String method
	case fmt.Stringer:
		t := reflect.TypeOf(value)
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		return display.Rich() && t.PkgPath() == reflect.TypeFor[ds.Run]().PkgPath()
	}
	return false
}
