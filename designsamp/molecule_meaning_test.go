package designsamp_test

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/tier"
)

func moleculeFile(file string) string { return filepath.Join("testdata", "molecules", file) }

func readSmall(t *testing.T, folder, system, coordinates string) ds.Model {
	t.Helper()
	return readMolecule(t, moleculeFile(folder+"/"+system), moleculeFile(folder+"/"+coordinates))
}

// wantValue checks a formula at some positions or, with none, at the start.
func wantValue(t *testing.T, m ds.Model, formula string, want float64, x ...float64) {
	t.Helper()
	if x == nil {
		x = positionsOf(m)
	}
	got, err := ds.Evaluate(m, ds.Path{Frames: [][]float64{x}}, formula)
	if err != nil || !(math.Abs(got[0]-want) < 6e-4) {
		t.Errorf("%s is %v, %v; want %g", formula, got, err, want)
	}
}

func wantRefusal(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v; want an error with %q", err, word)
		}
	}
}

func TestAFilesBoxMustBeTheSystems(t *testing.T) {
	_, err := ds.ReadOpenMM(moleculeFile("box/s.xml"), moleculeFile("box/s.pdb"))
	wantRefusal(t, err, "setDefaultPeriodicBoxVectors", "[3 3 3]", "[2 2 2]")
	_, err = ds.ReadOpenMM(moleculeFile("box/right.xml"), rewritten(t, moleculeFile("box/s.pdb"), "90.00 P", "60.00 P"))
	wantRefusal(t, err, "triclinic")
	_, err = ds.ReadOpenMM(moleculeFile("box/right.xml"), moleculeFile("other_formats/state.xml"))
	wantRefusal(t, err, "setDefaultPeriodicBoxVectors")

	m := readSmall(t, "rounded_cell", "s.xml", "s.pdb")
	if err := m.StartFrom(moleculeFile("rounded_cell/start.pdb")); err != nil {
		t.Errorf("a cell with two decimals: %v", err)
	}
	wantRefusal(t, m.StartFrom(rewritten(t, moleculeFile("rounded_cell/start.pdb"), "24.57", "24.59")), "periodic box")
}

func TestATetherInVacuumMakesNoBox(t *testing.T) {
	m := readSmall(t, "phantom_box", "s.xml", "s.pdb")
	if m.Box != nil {
		t.Errorf("the box is %v", m.Box)
	}
	wantValue(t, m, "dist(HST1, LIG2)", 1.6, 0, 0, 0, 1.6, 0, 0)
	// The tether itself reaches 0.1 nm to an image, as in OpenMM.
	wantValue(t, m, "energy", 1000*0.1*0.1-15, 1.9, 0, 0, 1.9, 0, 0)
}

func TestStatesMeasureAMoleculeWhole(t *testing.T) {
	straight := []float64{0.7, 0, 0, 0, 0, 0, -0.7, 0, 0}
	wantValue(t, readSmall(t, "long", "m.xml", "m.pdb"), "dist(C1, C3)", 1.4, straight...)

	periodic := rewritten(t, moleculeFile("long/m.xml"), `usesPeriodic="0"`, `usesPeriodic="1"`)
	cut := rewritten(t, moleculeFile("long/m.pdb"), "  5.600   4.200", " 13.000   0.000")
	for _, system := range []string{moleculeFile("long/m.xml"), periodic} {
		m := readMolecule(t, system, cut)
		m.Groups = map[string][]int{"tail": {1, 2}}
		wantValue(t, m, "dist(C1, C3)", 1.4)
		wantValue(t, m, "dist(C1, tail)", 1.05)
		wantValue(t, m, "angle(C2, C1, C3)", 0)
		wantValue(t, m, "energy", 5)

		path, err := readMolecule(t, system, moleculeFile("long/m.pdb")).ReadPath(cut)
		if err != nil || !floats.EqualApprox(path.Frames[0], straight, 1e-12) {
			t.Errorf("a cut path is %v, %v", path.Frames, err)
		}
	}

	wantValue(t, readSmall(t, "box", "right.xml", "s.pdb"), "dist(HST1, GST2)", 0.4, 0, 0, 0, 2.6, 0, 0)
	// A periodic well that heat can leave is no bond.
	wantValue(t, readSmall(t, "rounded_cell", "s.xml", "s.pdb"), "dist(HST1, LIG2)", 0.4567, 0, 0, 0, 2, 0, 0)
}

func TestTwinResiduesHaveNamesOfTheirOwn(t *testing.T) {
	file := moleculeFile("twins/s.pdb")
	for coordinates, second := range map[string]string{
		file:                            "LIGB_LIG1",
		rewritten(t, file, "TER\n", ""): "LIGB_LIG1",
		rewritten(t, file, "LIGA", "    ", "LIGB", "    "):              "S2_LIG1",
		rewritten(t, file, "LIGA", "    ", "LIGB", "    ", "TER\n", ""): "S2_LIG1",
	} {
		m := readMolecule(t, moleculeFile("twins/s.xml"), coordinates)
		_, err := ds.Evaluate(m, ds.Path{Frames: [][]float64{positionsOf(m)}}, "dist(ZN9, LIG1)")
		wantRefusal(t, err, "LIG1 is ambiguous", second)
		wantValue(t, m, "dist(ZN9, "+second+")", math.Hypot(0.3, 0.075))

		written := filepath.Join(t.TempDir(), "again.pdb")
		if err := ds.WritePath(written, m, ds.Path{Frames: [][]float64{positionsOf(m)}}); err != nil {
			t.Fatal(err)
		}
		if again := readMolecule(t, moleculeFile("twins/s.xml"), written); !slices.Equal(again.Atoms, m.Atoms) {
			t.Errorf("%v are read back as %v", m.Atoms, again.Atoms)
		}
	}
}

func TestAtomsMustBeInTheSystemsOrder(t *testing.T) {
	_, err := ds.ReadOpenMM(moleculeFile("order/s.xml"), moleculeFile("order/s.pdb"))
	wantRefusal(t, err, "line 4", "atom 1 is K", "mass of Na")
	_, err = ds.ReadOpenMM(moleculeFile("start_order/s.xml"), moleculeFile("start_order/start.pdb"))
	wantRefusal(t, err, "mass of Na")

	m := readSmall(t, "start_order", "s.xml", "s.pdb")
	wantRefusal(t, m.StartFrom(moleculeFile("start_order/start.pdb")), "line 2", "the model's order")
	wantValue(t, m, "energy", -540.681)

	// Two carbons' lines are exchanged, which only the bonds can show.
	text, err := os.ReadFile(alaninePDB)
	if err != nil {
		t.Fatal(err)
	}
	carbons := slices.DeleteFunc(strings.Split(string(text), "\n"), func(line string) bool {
		return !strings.Contains(line, " CA  ALA") && !strings.Contains(line, " CB  ALA")
	})
	_, err = ds.ReadOpenMM(alanineXML, rewritten(t, alaninePDB, carbons[0], carbons[1], carbons[1], carbons[0]))
	wantRefusal(t, err, "the System's order")
}

func TestResiduesKeepTheirFilesNumbers(t *testing.T) {
	wantValue(t, readSmall(t, "renumber", "s.xml", "mine.pdb"), "dist(0, ALA2_CA)", 0.6754)
}

func TestCentres(t *testing.T) {
	wantValue(t, readSmall(t, "frozen_centre", "s.xml", "s.pdb"), "dist(CYS1, ZN)", 0.579)
	wantValue(t, readSmall(t, "centroid", "s.xml", "s.xyz"), "energy", 1)

	beads := rewritten(t, moleculeFile("frozen_centre/s.pdb"), " CA ", " BB ", "  C  ", "     ")
	m := readMolecule(t, moleculeFile("frozen_centre/s.xml"), beads)
	_, err := ds.Evaluate(m, ds.Path{Frames: [][]float64{positionsOf(m)}}, "dist(CYS1, ZN)")
	wantRefusal(t, err, "CYS1 has no centre of mass")
}

func TestAnAtomWithOnlyASecondLocationIsKept(t *testing.T) {
	particles, _, err := ds.ReadStructure(moleculeFile("altloc/s.pdb"), 3)
	if err != nil || len(particles) != 3 || particles[1].Position[0] != 0.1 {
		t.Errorf("got %v, %v", particles, err)
	}
}

func TestTheUnitOfAMoleculesXYZ(t *testing.T) {
	m := readSmall(t, "xyz_unit", "s.xml", "s.xyz")
	wantValue(t, m, "energy", 0)
	wide := rewritten(t, moleculeFile("xyz_unit/s.xyz"), "0.1 1 1", "1 10 10", "2.72 1 1", "27.2 10 10")
	wantValue(t, readMolecule(t, moleculeFile("xyz_unit/s.xml"), wide), "energy", 0)

	// With no bonds, only the file can say.
	ions := rewritten(t, moleculeFile("xyz_unit/s.xyz"), "C 0.1", "Na 0.1", "C 2.72", "Cl 2.72", "C 1.5", "K 1.5")
	_, err := ds.ReadOpenMM(moleculeFile("start_order/s.xml"), ions)
	wantRefusal(t, err, "nm or ångströms", "length_unit=")
	wantValue(t, readMolecule(t, moleculeFile("start_order/s.xml"), rewritten(t, ions, "in nm", "length_unit=angstrom")), "x(1)", 0.272)

	m = readSmall(t, "box", "right.xml", "s.pdb")
	file := filepath.Join(t.TempDir(), "a.xyz")
	if err := ds.WritePath(file, m, ds.Path{Frames: [][]float64{positionsOf(m)}}); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(file)
	if err != nil || !strings.Contains(string(text), "length_unit=angstrom") || !strings.Contains(string(text), `Lattice="30 `) {
		t.Errorf("wrote %s, %v", text, err)
	}
	particles, box, err := ds.ReadStructure(file, 3)
	if err != nil || box[0] != 3 || math.Abs(particles[1].Position[0]-0.95) > 1e-15 {
		t.Errorf("read %v, %v, %v", particles, box, err)
	}
}

func TestEveryFormatGivesTheSameMolecule(t *testing.T) {
	for file, guest := range map[string]string{"s.cif": "LIG1", "s.gro": "LIG2_O1", "state.xml": "1"} {
		m := readSmall(t, "other_formats", "s.xml", file)
		wantValue(t, m, "energy", -9.2161)
		wantValue(t, m, "x("+guest+")", 0.1)
	}
}

func TestWritePathGivesTheFormatOfTheName(t *testing.T) {
	m, dir := readSmall(t, "big_residue", "s.xml", "s.pdb"), t.TempDir()
	wantValue(t, m, "x(LIGA001)", 0.1)
	path := ds.Path{Frames: [][]float64{positionsOf(m), positionsOf(m)}}
	write := func(name string) error { return ds.WritePath(filepath.Join(dir, name), m, path) }
	content := func(name string) string {
		text, _ := os.ReadFile(filepath.Join(dir, name)) // empty if there is none
		return string(text)
	}
	for _, name := range []string{"t.xtc", "t.gro", "t.gif", "t.dcd.gz", "t.xyz.bz2"} {
		wantRefusal(t, write(name), "cannot be written in that format")
		if content(name) != "" {
			t.Errorf("%s was written", name)
		}
	}
	for range 2 {
		if err := write("t.dcd"); err != nil || content("t.dcd")[4:8] != "CORD" {
			t.Fatal(err)
		}
	}
	if text := content("t.pdb"); !strings.Contains(text, " O1  LIG  A001       1.000") || !strings.Contains(text, "CONECT    1    2") {
		t.Errorf("beside it is\n%s", text)
	}
	if err := os.WriteFile(filepath.Join(dir, "mine.pdb"), []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, write("mine.dcd"), "mine.pdb")
	if content("mine.pdb") != "mine" || content("mine.dcd") != "" {
		t.Error("a refusal changed the files")
	}
}

// The first reference is from an independent program, and the second from OpenMM's own dynamics.
// The others are of the same systems in a larger box, or with names that cannot be mistaken.
func TestRatesOfSmallMolecules(t *testing.T) {
	tier.Long(t)
	for _, c := range []struct {
		folder, system, coordinates, distance, a, b string
		collisions, dt, want, wantError             float64
	}{
		{"box", "right.xml", "s.pdb", "dist(HST1, GST2)", "> 0.9", "< 0.42", 5, 0.004, 0.0145, 0.0003},
		{"phantom_box", "s.xml", "s.pdb", "dist(HST1, LIG2)", "< 0.3", "> 1.5", 5, 0.01, 0.0085, 0.0005},
		{"long", "m.xml", "m.pdb", "dist(C1, C3)", "< 0.6", "> 1.3", 5, 0.008, 0.0083, 0.0004},
		{"twins", "s.xml", "s.pdb", "dist(ZN9, LIGA_LIG1)", "< 0.45", "> 0.55", 10, 0.004, 0.043, 0.002},
		{"order", "s.xml", "right.pdb", "dist(HST1, NA2)", "< 0.3", "> 0.8", 5, 0.01, 0.0122, 0.0006},
	} {
		m := readSmall(t, c.folder, c.system, c.coordinates)
		m.A, m.B = c.distance+c.a, c.distance+c.b
		m.Dynamics = ds.Thermostat{Kelvin: 300, CollisionRate: c.collisions, Dt: c.dt}
		rate, err := ds.Rate(context.Background(), m, nil, ds.Options{Seed: 1, Precision: 0.07, OneRoute: true})
		if err != nil {
			t.Fatal(c.folder, err)
		}
		t.Log(c.folder, rate.Rate, rate.Error)
		if math.Abs(rate.Rate-c.want) > 3*math.Hypot(rate.Error, c.wantError) {
			t.Errorf("%s: the rate is %g ± %g, want %g", c.folder, rate.Rate, rate.Error, c.want)
		}
	}
}
