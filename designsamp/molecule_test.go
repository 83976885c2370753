package designsamp_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/models"
)

const (
	alanineXML, alaninePDB = "models/alanine/alanine.xml", "models/alanine/alanine.pdb"
	everyForce             = "internal/format/openmm/testdata/every-force"
)

func readMolecule(t *testing.T, system, coordinates string) ds.Model {
	t.Helper()
	m, err := ds.ReadOpenMM(system, coordinates)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func positionsOf(m ds.Model) (x []float64) {
	for _, p := range m.Particles {
		x = append(x, p.Position...)
	}
	return x
}

// rewritten copies a file, with each first text replaced by the second.
func rewritten(t *testing.T, file string, pairs ...string) string {
	t.Helper()
	text, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	file = filepath.Join(t.TempDir(), filepath.Base(file))
	if err := os.WriteFile(file, []byte(strings.NewReplacer(pairs...).Replace(string(text))), 0o644); err != nil {
		t.Fatal(err)
	}
	return file
}

// noticesOf returns what f writes to standard error.
func noticesOf(t *testing.T, f func()) string {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	defer func(was *os.File) { os.Stderr = was }(os.Stderr)
	os.Stderr = out
	f()
	text, err := os.ReadFile(out.Name())
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// The numbers are from the Reference platform of OpenMM 8.6.1. .ci/openmm compares far more.
func TestEveryForceHasOpenMMsEnergy(t *testing.T) {
	m := readMolecule(t, everyForce+".xml", everyForce+".xyz")
	if !slices.Equal(m.Frozen, []int{4}) || m.Box != nil {
		t.Errorf("Frozen is %v, and Box %v", m.Frozen, m.Box)
	}
	energy, forces, err := ds.Forces(m, nil, positionsOf(m))
	want := []float64{444.8530891746531, -99.77787486373644, -154.27780672943}
	if err != nil || math.Abs(energy+18.06496242646132) > 1e-8 || !floats.EqualApprox(forces[3:6], want, 1e-10) {
		t.Fatalf("got %v, %v, %v", energy, forces, err)
	}
	m.Design = []ds.Param{{Name: "lambda", Min: 0, Max: 1}}
	energy, _, err = ds.Forces(m, ds.Design{"lambda": 0.9}, positionsOf(m))
	if err != nil || math.Abs(energy+9.34854621398447) > 1e-8 {
		t.Errorf("with the global parameter as a design: %v, %v", energy, err)
	}
}

func TestAMiddleDesignIsTheForceField(t *testing.T) {
	plain := readMolecule(t, alanineXML, alaninePDB)
	x, tuned := positionsOf(plain), models.Alanine()
	if err := tuned.DesignDepth(ds.Param{Name: "eps"}, "ACE1_O", "15"); err != nil {
		t.Fatal(err)
	}
	want, _, err := ds.Forces(plain, nil, x)
	if err != nil {
		t.Fatal(err)
	}
	if got, _, err := ds.Forces(tuned, nil, x); err != nil || math.Abs(got-want) > 1e-10 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	phi, err := ds.Evaluate(tuned, ds.Path{Frames: [][]float64{x}}, "dihedral(2, 6, 8, 14)")
	if err != nil {
		t.Fatal(err)
	}
	want += (1.4 - 1.12968) * (1 + math.Cos(2*phi[0]))
	if got, _, err := ds.Forces(tuned, ds.Design{"phi2": 1.4}, x); err != nil || math.Abs(got-want) > 1e-10 {
		t.Errorf("with a higher torsion: %v, %v; want %v", got, err, want)
	}
}

func TestDesignMistakesLeaveTheModel(t *testing.T) {
	p := ds.Param{Name: "p"}
	for want, design := range map[string]func(*ds.Model) error{
		`did you mean "ALA2_CB"`: func(m *ds.Model) error { return m.DesignCharge(p, "ALA2_Cb") },
		"O is ambiguous":         func(m *ds.Model) error { return m.DesignCharge(p, "O") },
		"already varies":         func(m *ds.Model) error { return m.DesignCharge(p, "CA", "ACE1_O") },
		"give it Min and Max":    func(m *ds.Model) error { return m.DesignCharge(p, "CA", "CB") },
		"already has":            func(m *ds.Model) error { return m.DesignCharge(ds.Param{Name: "qO"}, "CA") },
		"cannot be negative":     func(m *ds.Model) error { return m.DesignDepth(ds.Param{Name: "p", Min: -1}, "CA") },
		"periodicity 5, only":    func(m *ds.Model) error { return m.DesignTorsion(p, 5, "2", "6", "8", "14") },
		"four single atoms":      func(m *ds.Model) error { return m.DesignTorsion(p, 2, "ALA2") },
	} {
		m := models.Alanine()
		if err := design(&m); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if !reflect.DeepEqual(m, models.Alanine()) {
			t.Errorf("%s: the model was changed", want)
		}
	}
}

func TestFormulasNameAtoms(t *testing.T) {
	m := readMolecule(t, alanineXML, alaninePDB)
	m.Groups = map[string][]int{"cap": {16, 17, 18, 19, 20, 21}}
	path := ds.Path{Frames: [][]float64{positionsOf(m)}}
	for named, numbered := range map[string]string{
		"dihedral(ACE1_C, ALA2_N, CA, A_ALA2_C)": "dihedral(2, 6, 8, 14)", "dist(NME3, HB1)": "dist(cap, 11)",
	} {
		difference, err := ds.Evaluate(m, path, named+" - "+numbered)
		if err != nil || difference[0] != 0 {
			t.Errorf("%s: %v, %v", named, difference, err)
		}
	}
}

func TestAMoleculesFiles(t *testing.T) {
	m, dir := readMolecule(t, alanineXML, alaninePDB), t.TempDir()
	x := positionsOf(m)
	if !floats.EqualApprox(x[6:9], []float64{0.1565, 0.0023, 0.0014}, 1e-15) {
		t.Fatalf("the third atom is at %v", x[6:9])
	}
	wide := floats.ScaleTo(make([]float64, len(x)), 10, x)
	for name, frame := range map[string][]float64{"a.pdb": x, "a.pdb.gz": x, "nm.xyz": x, "angstrom.xyz": wide} {
		file := filepath.Join(dir, name)
		if err := ds.WritePath(file, m, ds.Path{Dt: 0.5, Frames: [][]float64{frame, frame}}); err != nil {
			t.Fatal(err)
		}
		if strings.HasSuffix(name, ".xyz") { // with the model's numbers and no unit
			plain := m
			plain.Atoms = nil
			if err := ds.WritePath(file, plain, ds.Path{Dt: 0.5, Frames: [][]float64{frame, frame}}); err != nil {
				t.Fatal(err)
			}
		}
		notices := noticesOf(t, func() {
			path, err := m.ReadPath(file)
			if err != nil || path.Dt != 0.5 || !floats.EqualApprox(path.Frames[1], x, 1e-12) {
				t.Errorf("%s: %v, %v", name, path, err)
			}
			again := readMolecule(t, alanineXML, file)
			if !floats.EqualApprox(positionsOf(again), x, 1e-12) || slices.Equal(again.Atoms, m.Atoms) != strings.Contains(name, "pdb") {
				t.Errorf("%s gave %v", name, again)
			}
		})
		if strings.Contains(notices, "in ångströms") != (name == "angstrom.xyz") {
			t.Errorf("%s: the notices are %q", name, notices)
		}
	}
	swapped := rewritten(t, alaninePDB, " CA  ALA", " CB  ALA", " CB  ALA", " CA  ALA")
	if err := m.StartFrom(swapped); err == nil || !strings.Contains(err.Error(), "line 9: this atom is CB of ALA2") {
		t.Errorf("swapped atoms gave %v", err)
	}
	torn := rewritten(t, alaninePDB, "3.406  -3.577", "9.406  -3.577")
	if notices := noticesOf(t, func() { readMolecule(t, alanineXML, torn) }); !strings.Contains(notices, "HB1 of ALA2") {
		t.Errorf("a torn bond gave %q", notices)
	}
	if _, err := ds.ReadOpenMM(everyForce+".xml", alaninePDB); err == nil || !strings.Contains(err.Error(), "has 22 atoms") {
		t.Errorf("another molecule gave %v", err)
	}
}

// In a harmonic well, an overdamped particle's position relaxes at the rate k/(mass × collision rate).
func TestAThermostatTakesKelvinAndACollisionRate(t *testing.T) {
	const kelvin, collisions, stiffness, kT = 300, 200, 100, 2.494338785
	m := ds.Model{
		Dim: 1, Particles: []ds.Particle{{Mass: 1, Position: []float64{0}}, {Mass: 12, Position: []float64{0}}},
		Energy: []ds.Term{ds.External("50*x^2")}, A: "x(0) < 9", B: "x(0) > 10",
		Dynamics: ds.Thermostat{Kelvin: kelvin, CollisionRate: collisions},
	}
	const lag, duration = 0.25, 1000 // ps
	path, err := ds.Simulate(context.Background(), m, nil, duration, ds.Options{Seed: 1, Thin: 250})
	if err != nil || math.Abs(path.Dt-lag) > 1e-12 {
		t.Fatal(path.Dt, err)
	}
	for i, p := range m.Particles {
		moved := 0.0
		for j, x := range path.Frames[1:] {
			moved += estimate.Square(x[i]-path.Frames[j][i]) * lag / duration
		}
		want := 2 * kT / stiffness * -math.Expm1(-stiffness/(p.Mass*collisions)*(lag-1.0/collisions))
		if math.Abs(moved/want-1) > 4*math.Sqrt(2*lag/duration) {
			t.Errorf("mass %g: the mean square step is %g, want %g", p.Mass, moved, want)
		}
	}
}

func TestAMoleculesRunIsKept(t *testing.T) {
	m := readMolecule(t, everyForce+".xml", everyForce+".xyz")
	m.Energy = append(m.Energy[:3:3], ds.Bond("lambda*20*r^2", [2]int{0, 4}))
	m.Design = []ds.Param{{Name: "lambda", Min: 0, Max: 1}}
	m.A, m.B = "dist(C1, N1) < 0.17", "dist(MOL1_C1, N1) > 0.22"
	m.Dynamics, m.TObs = ds.Thermostat{Kelvin: 300, CollisionRate: 20, Dt: 0.005}, 0.2
	o := ds.Options{Chains: 16, Moves: 64, OneRoute: true, Dir: t.TempDir()}
	run := mustSample(t, m, o)
	opened, err := ds.Open(o.Dir)
	if err != nil {
		t.Fatal(err)
	}
	if opened.Model.Dynamics != m.Dynamics || !slices.Equal(opened.Model.Atoms, m.Atoms) {
		t.Errorf("the stored model has %+v and %v", opened.Model.Dynamics, opened.Model.Atoms)
	}
	first, err := m.ReadPath(filepath.Join(o.Dir, "paths", "path-0.pdb"))
	if err != nil || !floats.EqualApprox(slices.Concat(first.Frames...), slices.Concat(run.Paths[0].Frames...), 1e-4) {
		t.Fatalf("the PDB path is %v, %v", first, err)
	}
	o.Dir, o.FirstPath = "", first
	mustSample(t, m, o)
}
