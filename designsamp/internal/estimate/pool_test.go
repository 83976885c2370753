package estimate

import (
	"math"
	"testing"
)

func TestPool(t *testing.T) {
	for _, c := range []struct {
		name    string
		numbers []Number
		want    Number
		excess  bool
	}{
		{"alike", []Number{{9, 0.6}, {11, 0.8}}, Number{10, 0.5}, false},
		{"one far rougher", []Number{{10, 0.1}, {20, 200}}, Number{10, 0.1}, false},
		{"at odds", []Number{{9, 0.09}, {11, 0.11}}, Number{10, 1}, true},
	} {
		got, excess := Pool(c.numbers)
		if math.Abs(got.Value-c.want.Value) > 1e-3 || math.Abs(got.Error/c.want.Error-1) > 0.02 || excess > 1 != c.excess {
			t.Errorf("%s: got %+v and the excess %g, want %+v", c.name, got, excess, c.want)
		}
	}
}
