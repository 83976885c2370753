package goal

import (
	"math"
	"slices"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

var twoProducts = &system.Spec{
	Space: design.Space{{Name: "p", Min: 1, Max: 2}}, Rivals: map[string]string{"C": ""}, Constants: map[string]float64{"cost": 3},
}

func TestKindsOfFormula(t *testing.T) {
	for _, c := range []struct {
		source                             string
		power, needsRates, slopesNeedRates bool
	}{
		{"B", true, false, false},
		{"p*B^2/C", true, false, false},
		{"-log(B)", false, false, false},
		{"log(B) - cost*p", false, false, false},
		{"-B", false, false, true},
		{"log(B/C) + p", false, false, false},
		{"B + C", false, true, true},
		{"B - 1e-7*p", false, true, true},
		{"min(B, C)", false, true, true},
		{"p*log(B)", false, true, true},
		{"B^p", false, true, true},
		{"-(log(B) + 9)^2", false, true, true},
	} {
		f, err := Parse(c.source, twoProducts, simd.Portable)
		if err != nil {
			t.Fatal(err)
		}
		if f.Power != c.power || f.NeedsRates() != c.needsRates || f.SlopesNeedRates() != c.slopesNeedRates {
			t.Errorf("%s: got %v, %v and %v", c.source, f.Power, f.NeedsRates(), f.SlopesNeedRates())
		}
	}
}

func TestMeasuredValueCarriesTheErrorsOfItsRates(t *testing.T) {
	f, err := Parse("p*C/B", twoProducts, simd.Portable)
	if err != nil || !slices.Equal(f.Products(), []string{"C", "B"}) {
		t.Fatal(f.Products(), err)
	}
	got := f.Measured([]estimate.Number{{Value: 6e-9, Error: 1.8e-10}, {Value: 2e-9, Error: 8e-11}}, []float64{2})
	if math.Abs(got.Value-6) > 1e-9 || math.Abs(got.Error-6*0.05) > 1e-9 {
		t.Errorf("got %+v, want 6 ± 5%%", got)
	}
}
