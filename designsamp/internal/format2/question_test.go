package format2

import (
	"reflect"
	"testing"
)

func TestParseQuestion(t *testing.T) {
	type values = map[string]float64
	for _, c := range []struct {
		command, text string
		want          Question
	}{
		{"rate", "at map[a:1e-05 b:-2] splitting", Question{Design: values{"a": 1e-5, "b": -2}}},
		{"sensitivity", `at map[] of "B/C" flux`, Question{Design: values{}, Formula: "B/C"}},
		{"routes", `over p at map[q:3] with 2 points in ["x(0)"]`, Question{Design: values{"q": 3}, Over: "p"}},
		{"optimize", "within 2.5, to L 1, ESS 50 and 0 moves", Question{Factor: 2.5}},
		{"maximize", "log(B) - p brute-force", Question{Formula: "log(B) - p"}},
		{"fit", "map[B:0.01] near map[p:0.5]", Question{Design: values{"p": 0.5}, Targets: values{"B": 0.01}}},
	} {
		got, err := ParseQuestion(c.command, c.text)
		if err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s %s gave %+v, %v", c.command, c.text, got, err)
		}
	}
	if _, err := ParseQuestion("rate", "at map[a:b]"); err == nil {
		t.Error("a design that is no number was read")
	}
}
