package designsamp_test

import (
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

func TestLongCallsReportProgress(t *testing.T) {
	model, err := models.Named("doublewell")
	if err != nil {
		t.Fatal(err)
	}
	for name, work := range map[string]func(ds.Options) error{
		"Sample": func(o ds.Options) error {
			o.ESS = 300
			_, err := ds.Sample(t.Context(), model, o)
			return err
		},
		"Sensitivity": func(o ds.Options) error {
			o.Precision = 0.2
			_, err := ds.Sensitivity(t.Context(), model, nil, o)
			return err
		},
		"Simulate": func(o ds.Options) error {
			_, err := ds.Simulate(t.Context(), model, nil, 100, o)
			return err
		},
	} {
		advanced := false
		err := work(ds.Options{Seed: 1, Chains: 16, Progress: func(p ds.Progress) {
			advanced = advanced || p.Fraction > 0
		}})
		if err != nil || !advanced {
			t.Errorf("%s: advanced %v, with the error %v", name, advanced, err)
		}
	}
}
