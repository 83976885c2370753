package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	coords "github.com/designsamp/designsamp/designsamp/internal/format/coordinates"
	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/internal/lists"
)

// Atom is what a PDB file calls a particle.
//
// Where a formula expects a particle, ALA2_CA is the atom CA of residue ALA 2, and ALA2 that
// residue's centre of mass. The chain may go first, as in B_ALA2_CA, and must if several have
// that residue. CA alone will do if no other atom has that name. A prime is written p.
type Atom struct {
	Name, Residue string
	// Number is the residue's number, with any insertion code.
	Number string
	// Chain is the chain or, for a residue that would otherwise share its name, the segment, or S1, S2 and so on.
	Chain string
}

// ReadOpenMM reads a System that OpenMM's XmlSerializer wrote, and a PDB, mmCIF, .gro, XYZ or State file of its
// atoms, whose order and box must be the System's. The model is in nm, ps, amu and kJ/mol. It still needs states, and Dynamics: use a Thermostat.
//
// The system's global parameters become Constants. To design one, name it in Design.
// Whatever is not supported is an error. Where the model differs from the system, as it does
// in having stiff bonds for constraints, a notice on standard error or in the notebook says so.
func ReadOpenMM(system, coordinates string) (Model, error) {
	return ReadOpenMMFS(anyFile{}, system, coordinates)
}

// ReadOpenMMFS is ReadOpenMM for the files of a file system, such as those embedded in a program.
func ReadOpenMMFS(files fs.FS, system, coordinates string) (Model, error) {
	s, err := readFile(files, system, openmm.Read)
	if err != nil {
		return Model{}, err
	}
	f, err := readFrames(files, coordinates, 3, false)
	if err != nil {
		return Model{}, err
	}
	if len(f.Types) != len(s.Masses) {
		return Model{}, fmt.Errorf("%s has %d atoms, and %s has %d; save the positions of the topology that the system "+
			"was created from, after any hydrogens were added", coordinates, len(f.Types), system, len(s.Masses))
	}
	s.DropIdleBox()
	molecule := coords.Of(s, f)
	if err := settle(molecule, coordinates, f); err != nil {
		return Model{}, err
	}
	for _, text := range s.Notices {
		notify(system, text)
	}
	name, _, _ := strings.Cut(filepath.Base(system), ".")
	m := Model{Name: name, Dim: 3, Constants: s.Globals, Groups: s.Groups, Weights: s.Weights, Box: s.Box}
	m.Energy = lists.Map(s.Terms, func(t termSpec) Term { return Term{t} })
	m.Atoms = publicAtoms(molecule.Atoms)
	for i, mass := range molecule.Masses {
		m.Particles = append(m.Particles, Particle{Type: f.Types[i], Mass: mass, Position: slices.Clone(f.Frames[0][3*i:][:3])})
		if s.Masses[i] == 0 {
			m.Frozen = append(m.Frozen, i)
		}
	}
	return m, nil
}

// termSpec is system.Term, where a parameter hides the package.
type termSpec = system.Term

// notify tells the user something about a file that is no error.
func notify(file, text string) {
	text = fmt.Sprintf("notice: %s: %s", file, text)
	if !display.Rich() || display.Show(display.Output{Text: text}) != nil {
		fmt.Fprintln(os.Stderr, text)
	}
}

// molecular reports whether the model is a molecule, in nm, ps, amu and kJ/mol.
func (m Model) molecular() bool { return len(m.Atoms) > 0 }

func (m Model) termSpecs() []termSpec {
	return lists.Map(m.Energy, func(t Term) termSpec { return t.spec })
}

func (m Model) atoms() []topology.Atom {
	return lists.Map(m.Atoms, func(a Atom) topology.Atom { return topology.Atom(a) })
}

func publicAtoms(atoms []topology.Atom) []Atom {
	return lists.Map(atoms, func(a topology.Atom) Atom { return Atom(a) })
}

// sites returns the groups, and the names of atoms and residues that mean nothing else.
func (m Model) sites() map[string][]int {
	sites, _ := m.names()
	return sites
}

// names returns the sites, and says of each other name of an atom or residue why it is none.
func (m Model) names() (sites map[string][]int, unusable map[string]string) {
	if !m.molecular() {
		return m.Groups, nil
	}
	sites, unusable = topology.Names(m.atoms())
	for name, members := range sites {
		unweighed := func(i int) bool {
			return i < len(m.Particles) && m.Particles[i].Mass == 0 && slices.Contains(m.Frozen, i)
		}
		if len(members) > 1 && m.Weights[name] == nil && slices.ContainsFunc(members, unweighed) {
			delete(sites, name)
			unusable[name] = name + " has no centre of mass, as a frozen particle in it has neither a mass nor an element; " +
				"set its Mass in Model.Particles"
		}
	}
	for _, name := range slices.AppendSeq(lists.Map(m.Design, func(p Param) string { return p.Name }), maps.Keys(m.Constants)) {
		delete(sites, name)
		delete(unusable, name)
	}
	for name, members := range m.Groups {
		sites[name] = members
		delete(unusable, name)
	}
	return sites, unusable
}

// specifyMolecule adds to spec what Atoms and a Thermostat mean.
func (m Model) specifyMolecule(spec *system.Spec) error {
	if len(m.Atoms) > len(m.Particles) {
		return fmt.Errorf("Model.Atoms names %d atoms, but there are %d particles", len(m.Atoms), len(m.Particles))
	}
	if m.molecular() {
		spec.Groups, spec.Unusable = m.names()
		spec.AsWritten = openmm.Centroids(m.Weights)
		spec.Constants = maps.Clone(m.Constants)
		for _, p := range m.Design {
			delete(spec.Constants, p.Name)
		}
	}
	t, ok := m.thermostat()
	spec.Collision, spec.Molecular = ok, m.molecular()
	switch {
	case !ok:
		return nil
	case !(t.Kelvin > 0 && t.CollisionRate > 0 && system.Finite(t.Kelvin, t.CollisionRate)):
		return fmt.Errorf("Model.Dynamics has Kelvin %g and CollisionRate %g; make both positive and finite",
			t.Kelvin, t.CollisionRate)
	case t.Dt >= 1 && m.molecular():
		return errors.New("Model.Dynamics.Dt is in ps, so 1 fs is 0.001")
	}
	return nil
}

// Thermostat is Langevin dynamics as OpenMM states it, for a model in nm, ps, amu and kJ/mol.
// Every particle loses its velocity at the same rate, so its friction is its mass times that rate.
type Thermostat struct {
	// Kelvin is the temperature. It is positive.
	Kelvin float64
	// CollisionRate is in 1/ps, as is the frictionCoeff of OpenMM's integrators. It is positive.
	CollisionRate float64
	// Dt is the time step in ps. The default is 0.001, halved until its bias is below Options.Precision.
	Dt float64
}

func (d Thermostat) settings() (kT, friction, dt float64, inertial bool) {
	const gasConstant, femtosecond = 0.00831446261815324, 0.001 // kJ/mol/K, and ps
	return gasConstant * d.Kelvin, d.CollisionRate, cmp.Or(d.Dt, femtosecond), true
}

func (m Model) thermostat() (Thermostat, bool) {
	if d, ok := m.Dynamics.(*Thermostat); ok {
		return *d, true
	}
	d, ok := m.Dynamics.(Thermostat)
	return d, ok
}

// inPicoseconds reports whether the model's unit of time is known.
func (m Model) inPicoseconds() bool {
	_, ok := m.thermostat()
	return ok || m.molecular()
}

// unit is what follows the name of a time or a rate. It is empty unless the model's times are in ps.
func (m Model) unit(unit string) string {
	if m.inPicoseconds() {
		return " (" + unit + ")"
	}
	return ""
}
