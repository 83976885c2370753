package value

import (
	"fmt"
	"reflect"
	"testing"
)

func TestBriefCutsOnlyLargeValues(t *testing.T) {
	count := func(n int) (list []int) {
		for i := range n {
			list = append(list, i)
		}
		return list
	}
	for _, c := range []struct {
		value any
		want  string
	}{
		{count(100), fmt.Sprint(count(100))},
		{count(101), "[0 1 2 ... 98 99 100] (length 101)"},
		{struct{ Short, Long []int }{count(4), count(200)}, "{Short:[0 1 2 3] Long:[0 1 2 ... 197 198 199] (length 200)}"},
	} {
		if got := Brief(c.value); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestTypesOfOnePlainFormStayApartInAnInterface(t *testing.T) {
	float := &Type{Name: "float64", Plain: reflect.TypeFor[float64]()}
	metres := &Type{Name: "main.Metres", Plain: float.Plain, User: true}
	seconds := &Type{Name: "main.Seconds", Plain: float.Plain, User: true}
	all := []*Type{float, metres, seconds}
	two := func(t *Type) any { return Wrap(reflect.ValueOf(2.0), t, anyType).Interface() }
	for _, held := range all {
		if name := TypeName(two(held)); name != held.Name {
			t.Errorf("a %s is called %s", held.Name, name)
		}
		for _, asked := range all {
			v, ok := Assert(two(held), asked)
			if ok != (held == asked) || ok && v.Float() != 2 || Equal(two(held), two(asked)) != ok {
				t.Errorf("a %s as a %s gives %v, %v", held.Name, asked.Name, v, ok)
			}
		}
	}
}
