package designsamp_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/tier"
)

// screen returns what Rate has against a model before any work on it, or nil.
func screen(t *testing.T, m ds.Model) error {
	t.Helper()
	ended, end := context.WithCancel(t.Context())
	end()
	_, err := ds.Rate(ended, m, nil, asking(0.1, ""))
	if err != nil && strings.HasPrefix(err.Error(), "stopped before") {
		return nil
	}
	return err
}

func dynamicsCase(t *testing.T, name, a, b string, bath ds.Thermostat) ds.Model {
	t.Helper()
	stem := filepath.Join("testdata", "dynamics", name)
	m, err := ds.ReadOpenMM(stem+".xml", stem+".pdb")
	if err != nil {
		t.Fatal(err)
	}
	m.A, m.B, m.Dynamics = a, b, bath
	return m
}

// hydrogenBond is the opening of alanine's hydrogen bond, in a system with constraints.
func hydrogenBond(t *testing.T, dt float64) ds.Model {
	t.Helper()
	return dynamicsCase(t, "explosion", "dist(ACE1_O, NME3_H) < 0.25", "dist(ACE1_O, NME3_H) > 0.45",
		ds.Thermostat{Kelvin: 300, CollisionRate: 1, Dt: dt})
}

// proton is a hydrogen in a double well of 4 kT, with the curvature of a bond to hydrogen.
func proton() ds.Model {
	return ds.Model{
		Dim: 1, Particles: []ds.Particle{{Mass: 1, Position: []float64{-0.0158}}},
		Energy: []ds.Term{ds.External("10*((x/0.0158)^2 - 1)^2")},
		A:      "x(0) < -0.012", B: "x(0) > 0.012", Dynamics: ds.Thermostat{Kelvin: 300, CollisionRate: 10},
	}
}

func oneRoute(precision float64) ds.Options {
	o := asking(precision, "")
	o.OneRoute = true
	return o
}

func TestReadyModelsPassTheChecks(t *testing.T) {
	for _, m := range []ds.Model{
		models.Well(), models.Cage(), models.DoubleWell(), models.DoubleWell2D(), models.Dimer(24), models.Cluster(),
	} {
		for _, m.TObs = range []float64{m.TObs, 0} {
			if err := screen(t, m); err != nil {
				t.Errorf("%s with TObs %g: %v", m.Name, m.TObs, err)
			}
		}
	}
}

func TestStepTooLongForAMoleculeIsRefused(t *testing.T) {
	for _, dt := range []float64{0.002, 0.004} {
		_, err := ds.Rate(t.Context(), hydrogenBond(t, dt), nil, oneRoute(0.05))
		refuses(t, err, fmt.Sprint("time step of ", dt))
		refuses(t, err, "Dt to 0.001")

		m := models.Alanine()
		m.Dynamics = ds.Thermostat{Kelvin: 300, CollisionRate: 1, Dt: dt}
		_, err = ds.Simulate(t.Context(), m, nil, 1, ds.Options{})
		refuses(t, err, "Dt to 0.001")
	}
}

func TestHydrogenBondOpensAtOneFemtosecond(t *testing.T) {
	tier.Long(t)
	r, err := ds.Rate(t.Context(), hydrogenBond(t, 0.001), nil, oneRoute(0.1))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the rate", r.Rate, r.Error, 0.116, 0.007, 0.1*0.116)
}

// The wall is far from A, so only trajectories can find it. It throws them over the barrier, and into B.
func TestBlownUpTrajectoriesAreNoReactions(t *testing.T) {
	m := ds.Model{
		Dim: 1, Particles: []ds.Particle{{Position: []float64{-1}}}, Design: []ds.Param{{Name: "h", Min: 5, Max: 6}},
		Energy: []ds.Term{ds.External("h*(x^2 - 1)^2"), ds.External("1e7*max(0, -1.3 - x)^2")},
		A:      "abs(x(0) + 1) < 0.15", B: "x(0) > 0.8", Dynamics: ds.Langevin{KT: 1, Friction: 2, Dt: 0.01},
	}
	for _, m.TObs = range []float64{0, 3} {
		for _, method := range []ds.Method{"", ds.BruteForce, ds.Splitting} {
			r, err := ds.Rate(t.Context(), m, nil, asking(0.2, method))
			if err == nil {
				t.Fatalf("TObs %g and the method %q give\n%v", m.TObs, method, r)
			}
			refuses(t, err, "lower Model.Dynamics.Dt from 0.01")
		}
		_, err := ds.Sample(t.Context(), m, ds.Options{Seed: 1, Chains: 16, Moves: 5000, Progress: func(ds.Progress) {}})
		refuses(t, err, "lower Model.Dynamics.Dt from 0.01")
	}
	_, err := ds.Simulate(t.Context(), m, nil, 2000, ds.Options{Seed: 1, Thin: 100})
	refuses(t, err, "lower Model.Dynamics.Dt from 0.01")
}

// The reference is the limit of small steps. Steps of 1 fs give 0.462.
func TestDefaultStepSuitsAStiffReaction(t *testing.T) {
	r, err := ds.Rate(t.Context(), proton(), nil, oneRoute(0.015))
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "the rate", r.Rate, r.Error, 0.397, 0.004, 0.015*0.397)
	if want := fmt.Sprintf("in steps of %g ps", r.Dt); r.Dt >= 0.001 || !strings.Contains(r.String(), want) {
		t.Errorf("no %q in\n%v", want, r)
	}
}

func TestChosenStepIsStoredAndSharedByShards(t *testing.T) {
	step := func(seed uint64, shard int, precision, merged float64) float64 {
		o := oneRoute(precision)
		o.Seed, o.Shard, o.MergedPrecision, o.Dir = seed, shard, merged, t.TempDir()
		r, err := ds.Rate(t.Context(), proton(), nil, o)
		if err != nil {
			t.Fatal(err)
		}
		again, err := ds.Rate(t.Context(), proton(), nil, o)
		if err != nil || again.Dt != r.Dt || again.Rate != r.Rate {
			t.Fatalf("resuming gives %v and\n%v, after\n%v", err, again, r)
		}
		manifest, err := os.ReadFile(filepath.Join(o.Dir, "answer.json"))
		if want := strconv.FormatFloat(r.Dt, 'f', -1, 64); err != nil || !strings.Contains(string(manifest), want) {
			t.Errorf("%v, or no step of %s in %s", err, want, manifest)
		}
		return r.Dt
	}
	usual, fine := step(1, 0, 0.2, 0), step(1, 0, 0.2, 0.001)
	if other := step(2, 7, 0.1, 0); other != usual {
		t.Errorf("another seed, shard and rough precision have the step %g, and not %g", other, usual)
	}
	if fine >= usual {
		t.Errorf("a fine total has the step %g, and a rough one %g", fine, usual)
	}
}

// The reference is from OpenMM's LangevinMiddleIntegrator, at 1 fs.
func TestAlanineHasOpenMMsMeanEnergy(t *testing.T) {
	tier.Long(t)
	const batches, frames = 20, 250
	m := models.Alanine()
	r, err := ds.Simulate(t.Context(), m, nil, 0.1*batches*frames, ds.Options{Seed: 1, Thin: 100, Progress: func(ds.Progress) {}})
	if err != nil {
		t.Fatal(err)
	}
	energies, err := ds.Evaluate(m, r, "energy")
	if err != nil {
		t.Fatal(err)
	}
	means := make([]float64, batches)
	for i := range means {
		means[i] = stat.Mean(energies[i*frames:][:frames], nil)
	}
	mean, sd := stat.MeanStdDev(means, nil)
	agrees(t, "the mean energy", mean, sd/math.Sqrt(batches), -13.3, 0.8, 1)

}

func TestAlanineKeepsOneFemtosecond(t *testing.T) {
	var notes notebookText
	defer display.Install(&notes)()
	if err := screen(t, models.Alanine()); err != nil || notes.String() != "" {
		t.Errorf("got %v, and the notes %q", err, notes.String())
	}
	if err := screen(t, proton()); err != nil || !strings.Contains(notes.String(), "The time step is 0.000125") {
		t.Errorf("a stiff model gives %v, and the notes %q", err, notes.String())
	}
}

func TestMoleculeTakesOnlyAThermostat(t *testing.T) {
	m := models.Alanine()
	for _, m.Dynamics = range []ds.Dynamics{
		ds.Langevin{KT: 2.494, Friction: 20, Dt: 0.001}, &ds.Langevin{KT: 2.494, Friction: 20, Dt: 0.001},
		ds.Brownian{KT: 2.494, Friction: 20, Dt: 1e-6},
	} {
		refuses(t, screen(t, m), "Thermostat")
		_, err := ds.Simulate(t.Context(), m, nil, 1, ds.Options{})
		refuses(t, err, "Thermostat")
	}
}

func TestBindingInOpenSpaceHasNoRate(t *testing.T) {
	open := dynamicsCase(t, "no_wall", "1.0 < dist(HST1, GST2) && dist(HST1, GST2) < 1.4", "dist(HST1, GST2) < 0.42",
		ds.Thermostat{Kelvin: 300, CollisionRate: 50, Dt: 0.004})
	refuses(t, screen(t, open), "add a wall, or a periodic Model.Box")

	walled, boxed, unbinding := open, open, open
	walled.Energy = append(walled.Energy, ds.Bond("500*max(0, r - 1.6)^2", [2]int{0, 1}))
	boxed.Box = []float64{3, 3, 3}
	unbinding.B = "dist(HST1, GST2) > 2"
	for name, m := range map[string]ds.Model{"a wall": walled, "a box": boxed, "unbinding": unbinding} {
		if err := screen(t, m); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestParameterThatNothingReadsIsRefused(t *testing.T) {
	m := coarseWell()
	m.Design = append(m.Design, ds.Param{Name: "kT", Min: 0.2, Max: 0.4})
	const want = "reads the parameter kT"
	_, err := ds.Landscape(t.Context(), m, nil, []string{"kT"}, asking(0.1, ""))
	refuses(t, err, want)
	_, err = ds.Sample(t.Context(), m, ds.Options{})
	refuses(t, err, want)
	_, err = ds.Simulate(t.Context(), m, ds.Design{"kT": 0.4}, 1, ds.Options{})
	refuses(t, err, want)
	refuses(t, screen(t, m), want)

	m.B = "x(0) > kT"
	if err := screen(t, m); err != nil {
		t.Errorf("a parameter that only a state reads: %v", err)
	}
}

func TestStateThatNoPositionMeetsIsRefused(t *testing.T) {
	const phi = "; phi = dihedral(ACE1_C, ALA2_N, ALA2_CA, ALA2_C)"
	for b, want := range map[string]string{
		"50 < phi && phi < 80" + phi:                    "radians",
		"abs(phi - 65) < 15" + phi:                      "radians",
		"phi < -100 || phi > 100" + phi:                 "radians",
		"angle(ALA2_N, ALA2_CA, ALA2_C) > 120":          "radians",
		"dist(ACE1_O, NME3_H) > 4.5":                    "nm, not ångströms",
		"phi > 0.8 && dist(ACE1, NME3) > 6" + phi:       "nm, not ångströms",
		"0 < phi && phi < 120" + phi:                    "compares an angle with 120",
		"phi > 0.8 && dist(ACE1_O, NME3_H) < 2.5" + phi: "nm, not ångströms",
		"0.8 < phi && phi < 4" + phi:                    "",
		"0.45 < d && d < 10; d = dist(ACE1_O, NME3_H)":  "",
		"phi > 1.4 && phi < 0.8" + phi:                  "contradict",
		"50*pi/180 < phi && phi < 80*pi/180" + phi:      "",
		"phi*180/pi > 50" + phi:                         "",
		"phi > 0 && 10*dist(ACE1_O, NME3_H) > 4" + phi:  "",
	} {
		m := models.Alanine()
		m.B, m.Dynamics = b, ds.Thermostat{Kelvin: 300, CollisionRate: 1, Dt: 0.001}
		if err := screen(t, m); want != "" {
			refuses(t, err, want)
		} else if err != nil {
			t.Errorf("%s: %v", b, err)
		}
	}
}
