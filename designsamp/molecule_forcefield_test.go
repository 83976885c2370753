package designsamp_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	ds "github.com/designsamp/designsamp/designsamp"
)

const forceFields = "internal/format/openmm/testdata/"

func startingEnergy(t *testing.T, m ds.Model, d ds.Design) float64 {
	t.Helper()
	energy, _, err := ds.Forces(m, d, positionsOf(m))
	if err != nil {
		t.Fatal(err)
	}
	return energy
}

// The energy is that of OpenMM 8.6.1, with the charge changed before the 1-4 pairs were split off.
func TestAChargeIsFollowedIntoACustomBondForce(t *testing.T) {
	const xml = forceFields + "split-charge.xml"
	for name, file := range map[string]string{
		"as written":   xml,
		"no names":     rewritten(t, xml, ` name="CustomBondForce"`, "", ` name="NonbondedForce"`, ""),
		"another name": rewritten(t, xml, "*qq/r", "*a/r", `name="qq"`, `name="a"`),
		"our own name": rewritten(t, xml, "*qq/r", "*q/r", `name="qq"`, `name="q"`),
	} {
		m := readMolecule(t, file, forceFields+"split-charge.xyz")
		if err := m.DesignCharge(ds.Param{Name: "q", Min: -1, Max: 0}, "5"); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := startingEnergy(t, m, ds.Design{"q": -0.709875}); math.Abs(got+131.81) > 0.005 {
			t.Errorf("%s: got %v, want -131.81", name, got)
		}
	}
}

func TestADesignNamesTheForceThatItCannotFollow(t *testing.T) {
	for _, energy := range []string{"138.935456*qq^3/r", "138.935456*(qq + 0.01)/r"} {
		file := rewritten(t, forceFields+"split-charge.xml", "138.935456*qq/r", energy)
		m := readMolecule(t, file, forceFields+"split-charge.xyz")
		err := m.DesignCharge(ds.Param{Name: "q"}, "5")
		if err == nil || !strings.Contains(err.Error(), "CustomBondForce") || !strings.Contains(err.Error(), energy) {
			t.Errorf("%s: got %v", energy, err)
		}
	}
}

// The energy is that of OpenMM 8.6.1, with the depth changed in the file.
func TestADepthIsFollowedIntoACustomNonbondedForce(t *testing.T) {
	const xml = forceFields + "custom-depth.xml"
	const lennardJones = "4*e*((s/r)^12 - (s/r)^6); s = sqrt(sigma1*sigma2); e = sqrt(epsilon1*epsilon2)"
	coefficients := func(sigma, depth float64) string { // as for GROMACS's first combination rule
		return fmt.Sprintf(`param1="%v" param2="%v"`, 2*math.Sqrt(depth)*sigma*sigma*sigma, 2*math.Sqrt(depth)*math.Pow(sigma, 6))
	}
	for name, file := range map[string]string{
		"as written": xml,
		"coefficients": rewritten(t, xml, lennardJones, "A1*A2/r^12-C1*C2/r^6", `name="sigma"`, `name="C"`, `name="epsilon"`, `name="A"`,
			`param1=".25" param2=".2"`, coefficients(0.25, 0.2), `param1=".44" param2=".45"`, coefficients(0.44, 0.45)),
	} {
		m := readMolecule(t, file, forceFields+"custom-depth.pdb")
		if err := m.DesignDepth(ds.Param{Name: "eps", Min: 0.1, Max: 0.5}, "SOD"); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := startingEnergy(t, m, ds.Design{"eps": 0.3}); math.Abs(got+460.9023) > 5e-5 {
			t.Errorf("%s: got %v, want -460.9023", name, got)
		}
	}
}

func TestADepthDoesNotScaleATermThatIsSwitchedOff(t *testing.T) {
	m, err := twoBeads(t, `<Force type="CustomNonbondedForce" version="3" method="0" energy="1e-6/r^12 - 1e-3/r^6 + lambda/r">
<PerParticleParameters/><GlobalParameters><P name="lambda" default="0"/></GlobalParameters>
<Particles><P/><P/></Particles><Exclusions/></Force>`)
	if err != nil {
		t.Fatal(err)
	}
	if err := m.DesignDepth(ds.Param{Name: "eps"}, "0"); err == nil || !strings.Contains(err.Error(), "lambda/r") {
		t.Errorf("got %v", err)
	}
}

func TestAConstraintOverridesItsBond(t *testing.T) {
	const length, bond = 0.23, 200000 / 2 * (0.23 - 0.178) * (0.23 - 0.178)
	m := readMolecule(t, forceFields+"constrained-bond.xml", forceFields+"constrained-bond.pdb")
	energy, _, err := ds.Forces(m, nil, []float64{0, 0, 0, length, 0, 0})
	if err != nil || math.Abs(energy-bond) > 1e-9 {
		t.Errorf("at the constraint's length the energy is %v, %v; want the bond's, %v", energy, err, bond)
	}
	m.A, m.B = "dist(C1, CL1) < 1", "dist(C1, CL1) > 2"
	m.Dynamics = ds.Thermostat{Kelvin: 300, CollisionRate: 5}
	path, err := ds.Simulate(context.Background(), m, nil, 4, ds.Options{Thin: 20, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	lengths, err := ds.Evaluate(m, path, "dist(C1, CL1)")
	if err != nil {
		t.Fatal(err)
	}
	// The spring swings by 0.003 nm, and 4 ps hold about 20 independent lengths.
	if mean := stat.Mean(lengths, nil); math.Abs(mean-length) > 3*0.003/math.Sqrt(20) {
		t.Errorf("the mean length is %v, want %v", mean, length)
	}
}

func TestRigidWaterHasEnergiesButNoDynamics(t *testing.T) {
	m := readMolecule(t, forceFields+"rigid-water.xml", forceFields+"rigid-water.xyz")
	m.A, m.B = "dist(0, 3) < 0.33", "dist(0, 3) > 0.7"
	m.Dynamics = ds.Thermostat{Kelvin: 300, CollisionRate: 20}
	const want = -27.3629 // from OpenMM 8.6.1
	if got := startingEnergy(t, m, nil); math.Abs(got-want) > 1e-3 {
		t.Errorf("the energy is %v, want %v", got, want)
	}
	ctx := context.Background()
	_, simulated := ds.Simulate(ctx, m, nil, 1, ds.Options{})
	_, rated := ds.Rate(ctx, m, nil, ds.Options{})
	_, sampled := ds.Sample(ctx, m, ds.Options{})
	for _, err := range []error{simulated, rated, sampled} {
		if err == nil || !strings.Contains(err.Error(), "rigidWater=False") {
			t.Errorf("got %v", err)
		}
	}
}

// twoBeads reads two beads that are 0.5 nm apart, with some forces.
func twoBeads(t *testing.T, forces string) (ds.Model, error) {
	t.Helper()
	xml, xyz := filepath.Join(t.TempDir(), "beads.xml"), filepath.Join(t.TempDir(), "beads.pdb")
	for file, text := range map[string]string{
		xml: `<System type="System" version="1"><PeriodicBoxVectors><A x="2" y="0" z="0"/><B x="0" y="2" z="0"/>
<C x="0" y="0" z="2"/></PeriodicBoxVectors><Particles><Particle mass="72"/><Particle mass="72"/></Particles>
<Constraints/><Forces>` + forces + `</Forces></System>`,
		xyz: "ATOM      1  BB  GLY A   1       0.000   0.000   0.000\nATOM      2  BB  GLY A   2       5.000   0.000   0.000\n",
	} {
		if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return ds.ReadOpenMM(xml, xyz)
}

// The forces are as martini_openmm writes a reaction field: a pair, and each charge with itself.
func TestABondFromABeadToItselfIsAConstant(t *testing.T) {
	const forces = `<Force type="CustomNonbondedForce" version="3" method="0" energy="q1*q2*(1/r + r^2 - 3)">
<PerParticleParameters><P name="q"/></PerParticleParameters><Particles><P param1="2"/><P param1="-1"/></Particles>
<Exclusions/></Force><Force type="CustomBondForce" version="3" energy="qprod*(r^2 - 3)">
<PerBondParameters><P name="qprod"/></PerBondParameters>
<Bonds><B p1="0" p2="0" param1="2"/><B p1="1" p2="1" param1=".5"/></Bonds></Force>`
	want := func(q float64) float64 { return -q*(2+0.25-3) - 3*(q*q+1)/2 }
	m, err := twoBeads(t, forces)
	if err != nil {
		t.Fatal(err)
	}
	if got := startingEnergy(t, m, nil); math.Abs(got-want(2)) > 1e-12 {
		t.Errorf("got %v, want %v", got, want(2))
	}
	if err := m.DesignCharge(ds.Param{Name: "q", Min: 0, Max: 4}, "0"); err != nil {
		t.Fatal(err)
	}
	if got := startingEnergy(t, m, ds.Design{"q": 3}); math.Abs(got-want(3)) > 1e-12 {
		t.Errorf("with a charge of 3: got %v, want %v", got, want(3))
	}
	_, err = twoBeads(t, strings.Replace(forces, "qprod*(r^2 - 3)", "qprod/r", 1))
	if err == nil || !strings.Contains(err.Error(), "bonds particle 0 to itself") {
		t.Errorf("an infinite constant gave %v", err)
	}
}

// Each energy is 3, the parameter, times 2, the global or the table, times the distance.
func TestLeptonsLiberties(t *testing.T) {
	const compound = `<Force type="CustomCompoundBondForce" version="3" particles="2" energy="%s">
<PerBondParameters><P name="%s"/></PerBondParameters><GlobalParameters><P name="%s" default="2"/></GlobalParameters>
<Bonds><B p1="0" p2="1" param1="3"/></Bonds><Functions><F name="%s" type="Discrete1DFunction" version="1">
<Values><V v="2"/></Values></F></Functions></Force>`
	for _, c := range [][4]string{
		{"k*g*distance(p1, p2); u = v*unknown'; v = p1", "k", "g", "f"},
		{"k'*g.a*d'; d' = distance(p1, p2)", "k'", "g.a", "f"},
		{"k[0]*g%*distance(p1, p2)", "k[0]", "g%", "f'"},
		{"k*g*distance(a, (p2)); a = b; b = (p1)", "k", "g", "f"},
		{"k*dist(0)*distance(p1, p2)", "k", "g", "dist"},
		{"k*x(0)*(x2 - x1)", "k", "g", "x"},
		{"k*f.a(0)*distance(p1, p2)", "k", "g", "f.a"},
		{"k*g*distance(p1, p2)", "k", "g", "angle"},
	} {
		m, err := twoBeads(t, fmt.Sprintf(compound, c[0], c[1], c[2], c[3]))
		if err != nil {
			t.Errorf("%s: %v", c[0], err)
		} else if got := startingEnergy(t, m, nil); math.Abs(got-3) > 1e-12 {
			t.Errorf("%s: got %v, want 3", c[0], got)
		}
	}
}
