// Package openmm reads a System that OpenMM's XmlSerializer wrote, as energy terms.
// Whatever it cannot turn into terms is an error or, if it cannot change a rate, a notice.
package openmm

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// System is a molecule's energy, in nm, ps, amu and kJ/mol.
type System struct {
	// Masses is zero for a frozen particle.
	Masses []float64
	// Box is nil unless some force is periodic.
	Box   []float64
	Terms []system.Term
	// Globals holds the global parameters' defaults.
	Globals map[string]float64
	// Groups and Weights define the centroids.
	Groups  map[string][]int
	Weights map[string][]float64
	// Notices tells where the terms differ from the file.
	Notices []string
}

type reader struct {
	System
	// force names the force being read, and periodic is set once any has used the box.
	force    string
	periodic bool
}

// forces holds the latest version and the reader of each kind of force.
var forces = map[string]struct {
	version int
	read    func(*reader, *element)
}{
	bondForce:                 {2, (*reader).bonds},
	"HarmonicAngleForce":      {2, (*reader).angles},
	torsionForce:              {2, (*reader).torsions},
	"RBTorsionForce":          {2, (*reader).ryckaertBellemans},
	"CMAPTorsionForce":        {2, (*reader).torsionMaps},
	nonbondedForce:            {4, (*reader).nonbonded},
	"GBSAOBCForce":            {2, (*reader).obc},
	customGBForce:             {2, (*reader).customGB},
	customBondForce:           {3, (*reader).customBonds},
	"CustomAngleForce":        {3, customListed(system.Angle, "Angle", 3)},
	"CustomTorsionForce":      {3, customListed(system.Dihedral, "Torsion", 4)},
	"CustomExternalForce":     {1, (*reader).customExternal},
	customNonbondedForce:      {3, (*reader).customNonbonded},
	"CustomCompoundBondForce": {3, (*reader).customCompound},
	"CustomCentroidBondForce": {3, (*reader).customCentroid},
	"CMMotionRemover":         {1, (*reader).motionRemover},
}

// The forces whose terms are looked for by name.
const (
	bondForce            = "HarmonicBondForce"
	torsionForce         = "PeriodicTorsionForce"
	nonbondedForce       = "NonbondedForce"
	customBondForce      = "CustomBondForce"
	customGBForce        = "CustomGBForce"
	customNonbondedForce = "CustomNonbondedForce"
)

// Read reads a System. Its errors give the line.
func Read(r io.Reader) (System, error) {
	root, err := parse(r)
	if err != nil {
		return System{}, err
	}
	in := &reader{System: System{Globals: map[string]float64{}}}
	if !root.has("type") || root.text("type") != "System" {
		root.failf("this is not a System; save one with XmlSerializer.serialize(system), after ForceField.createSystem")
	}
	root.version("System", 1)
	root.ignore("openmmVersion")
	in.particles(root.child("Particles"))
	for _, force := range root.list("Forces") {
		if !root.failed() {
			in.readForce(force)
		}
	}
	if !root.failed() {
		in.constraints(root.list("Constraints"))
	}
	in.box(root.child("PeriodicBoxVectors"))
	root.checkRead()
	if root.failed() {
		return System{}, root.doc.fault
	}
	return in.System, nil
}

func (r *reader) particles(list *element) {
	if n := len(list.children); n == 0 || n > system.MaxParticles {
		list.failf("there are %d particles, and a model has 1 to %d; use vacuum or implicit solvent", n, system.MaxParticles)
	}
	for i, p := range list.items() {
		r.Masses = append(r.Masses, p.number("mass"))
		if r.Masses[i] < 0 {
			p.failf("the mass is negative")
		}
		for _, site := range p.children {
			if strings.HasSuffix(site.name, "Site") {
				site.failf("particle %d is a virtual site, which is not supported; "+
					"use a force field without them, such as one with three-site water and no lone pairs", i)
			}
		}
	}
}

func (r *reader) readForce(e *element) {
	kind := e.text("type")
	force, known := forces[kind]
	if !known {
		e.failf("%.50s is not supported; %s", kind, wayRound(kind))
		return
	}
	e.version(kind, force.version)
	e.ignore("forceGroup")
	r.force = kind
	if e.has("name") {
		r.force = label(kind, e.text("name"))
	}
	force.read(r, e)
}

// label is the kind of a force, and then any name of its own.
func label(kind, name string) string {
	if name == kind || name == "" {
		return kind
	}
	return kind + " " + name
}

// from reports whether a term was read from that kind of force.
func from(t system.Term, kind string) bool {
	first, _, _ := strings.Cut(t.Name, " ")
	return first == kind
}

func wayRound(kind string) string {
	const remove = "remove it with System.removeForce"
	switch {
	case strings.Contains(kind, "Barostat"):
		return "a barostat changes the volume, which is constant here: " + remove + ", and keep a box that it has settled"
	case strings.Contains(kind, "Thermostat"):
		return remove + ", and set the temperature in Model.Dynamics"
	case kind == "LCPOForce":
		return "create the system with sasaMethod='ACE', whose surface term is part of the implicit solvent"
	case strings.HasPrefix(kind, "Amoeba") || strings.HasPrefix(kind, "Drude") || strings.HasPrefix(kind, "Hippo"):
		return "use a force field with fixed charges"
	}
	return "write it as a custom bond, angle, torsion, external, nonbonded, compound or centroid force, or " +
		remove + " and add a term to Model.Energy"
}

func (r *reader) noticef(format string, args ...any) {
	notice := fmt.Sprintf(format, args...)
	if !slices.Contains(r.Notices, notice) {
		r.Notices = append(r.Notices, notice)
	}
}

func (r *reader) motionRemover(e *element) {
	e.ignore("frequency")
	r.noticef("CMMotionRemover is left out, so the centre of mass diffuses; it has no energy")
}

// add keeps a term of the present force, unless it acts on nothing.
func (r *reader) add(t system.Term, periodic bool) {
	r.periodic = r.periodic || periodic
	listed := t.Kind != system.Pair && t.Kind != system.External && t.Kind != system.Global
	if listed && len(t.Tuples) == 0 || t.Kind == system.Pair && t.Computes == "" && !r.hasPairs(t) {
		return
	}
	t.Name, t.Unwrapped = r.force, !periodic
	r.Terms = append(r.Terms, t)
}

// hasPairs reports whether a Pair term's sides and exclusions leave it any.
func (r *reader) hasPairs(t system.Term) bool {
	paired := pairing(t)
	for i := range r.Masses {
		for j := range i {
			if paired(i, j) {
				return true
			}
		}
	}
	return false
}

// pairing returns a test of whether a Pair term's sides and exclusions let it act on two particles.
func pairing(t system.Term) func(i, j int) bool {
	excluded := map[[2]int]bool{}
	for _, pair := range t.Excluded {
		excluded[ordered(pair[0], pair[1])] = true
	}
	var sides [2]map[int]bool
	for k, side := range t.Sides {
		sides[k] = map[int]bool{}
		for _, i := range side {
			sides[k][i] = true
		}
	}
	return func(i, j int) bool {
		across := t.Sides == nil || sides[0][i] && sides[1][j] || sides[0][j] && sides[1][i]
		return i != j && across && !excluded[ordered(i, j)]
	}
}

func ordered(i, j int) [2]int { return [2]int{min(i, j), max(i, j)} }

func (r *reader) box(e *element) {
	for d, name := range []string{"A", "B", "C"} {
		edge := e.child(name)
		v := []float64{edge.number("x"), edge.number("y"), edge.number("z")}
		if !r.periodic {
			continue
		}
		if v[d] <= 0 || v[(d+1)%3] != 0 || v[(d+2)%3] != 0 {
			edge.failf("the periodic box is not rectangular; set one that is with System.setDefaultPeriodicBoxVectors")
		}
		r.Box = append(r.Box, v[d])
	}
	for i := range r.Terms {
		r.Terms[i].Unwrapped = r.Terms[i].Unwrapped && r.periodic
	}
}

func (r *reader) particle(e *element, attribute string) int {
	return e.between(attribute, 0, len(r.Masses)-1)
}

// tuple reads the n different particles prefix1, prefix2 and so on.
func (r *reader) tuple(e *element, prefix string, n int) (tuple []int) {
	for k := range n {
		i := r.particle(e, fmt.Sprint(prefix, k+1))
		if slices.Contains(tuple, i) {
			e.failf("particle %d is listed twice", i)
		}
		tuple = append(tuple, i)
	}
	return tuple
}

func (r *reader) tuples(items []*element, n int) (tuples [][]int) {
	for _, e := range items {
		tuples = append(tuples, r.tuple(e, "p", n))
	}
	return tuples
}

// eachParticle returns a force's list of particles, which must be the system's.
func (r *reader) eachParticle(force *element) []*element {
	list := force.child("Particles")
	if len(list.children) != len(r.Masses) {
		list.failf("%s has %d particles, and the system %d", r.force, len(list.children), len(r.Masses))
	}
	return list.items()
}

// column reads an attribute of each item. The names of the standard forces' columns
// end in _, so that they do not hide a global or design parameter such as k.
func column(name string, items []*element, attribute string) system.Column {
	c := system.Column{Name: name}
	for _, e := range items {
		c.Values = append(c.Values, e.number(attribute))
		if e.failed() {
			break
		}
	}
	return c
}
