package designsamp

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/compile/formula"
	"github.com/designsamp/designsamp/designsamp/internal/format/openmm"
	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/internal/lists"
)

// DesignCharge adds p to the Design of a model from ReadOpenMM, as the charge of each of some atoms, in e.
// Their 1-4 pairs and any implicit solvent follow, in whichever force they are; a force that cannot
// follow is an error. The other atoms' charges stay, so the total changes.
//
// An atom is a name as in a formula, a group, or a particle's number. If p has only a name, its range
// is a quarter to either side of the force field's value, which a design that leaves p out then has.
func (m *Model) DesignCharge(p Param, atoms ...string) error {
	return m.designEach(p, "charge", atoms, (*openmm.Tuning).Charge)
}

// DesignDepth is DesignCharge for the Lennard-Jones depth, in kJ/mol. The depth
// of each pair that the atom is in, 1-4 pairs too, follows as its square root.
func (m *Model) DesignDepth(p Param, atoms ...string) error {
	if p.Min < 0 || len(p.Values) > 0 && slices.Min(p.Values) < 0 {
		return fmt.Errorf("%s is a depth, and cannot be negative", p.Name)
	}
	return m.designEach(p, "Lennard-Jones depth", atoms, (*openmm.Tuning).Depth)
}

// DesignTorsion is DesignCharge for the height k, in kJ/mol, of the term k(1 + cos(nθ − phase))
// on four atoms whose periodicity is n. Each further four atoms add a torsion that shares the parameter.
func (m *Model) DesignTorsion(p Param, n int, atoms ...string) error {
	particles, err := m.particlesOf(atoms)
	if err != nil {
		return err
	}
	if len(particles) != len(atoms) || len(atoms)%4 != 0 {
		return fmt.Errorf("%s: give four single atoms for each torsion, not %q", p.Name, atoms)
	}
	t, err := m.tuning(p)
	if err != nil {
		return err
	}
	for i := 0; i < len(atoms); i += 4 {
		if err := t.Torsion(particles[i:i+4], n); err != nil {
			return fmt.Errorf("the torsion of %s: %w", strings.Join(atoms[i:i+4], ", "), err)
		}
	}
	return m.adopt(p, t)
}

func (m *Model) designEach(p Param, what string, atoms []string, tune func(*openmm.Tuning, int) error) error {
	particles, err := m.particlesOf(atoms)
	if err != nil {
		return err
	}
	slices.Sort(particles)
	t, err := m.tuning(p)
	if err != nil {
		return err
	}
	for _, i := range slices.Compact(particles) {
		if err := tune(&t, i); err != nil {
			return fmt.Errorf("the %s of %s: %w", what, topology.Describe(m.atoms(), i), err)
		}
	}
	return m.adopt(p, t)
}

func (m Model) tuning(p Param) (openmm.Tuning, error) {
	t := openmm.Tuning{
		Terms: m.termSpecs(), Particles: len(m.Particles), Globals: m.Constants, Groups: m.Groups, Param: p.Name,
	}
	err := t.Begin()
	return t, err
}

// particlesOf lists the particles that some names stand for.
func (m Model) particlesOf(names []string) (particles []int, err error) {
	if len(names) == 0 {
		return nil, errors.New(`no atoms are given; name some, such as "ALA2_CA"`)
	}
	sites, ambiguous := topology.Names(m.atoms())
	maps.Copy(sites, m.Groups)
	for _, name := range names {
		site := sites[topology.Spell(name)]
		if i, err := strconv.Atoi(name); err == nil {
			site = []int{i}
		}
		if why := ambiguous[topology.Spell(name)]; site == nil && why != "" {
			return nil, errors.New(why)
		}
		if len(site) == 0 || slices.Min(site) < 0 || slices.Max(site) >= len(m.Particles) {
			return nil, fmt.Errorf("%q names no atom%s",
				name, formula.Suggest(name, slices.Collect(maps.Keys(sites))))
		}
		particles = append(particles, site...)
	}
	return particles, nil
}

// adopt adds a parameter and the terms that use it. Copies of the model are left as they were.
func (m *Model) adopt(p Param, t openmm.Tuning) error {
	_, constant := m.Constants[p.Name]
	switch {
	case !formula.IsName(p.Name):
		return fmt.Errorf("a formula cannot refer to %q; use letters, digits and _, starting with a letter", p.Name)
	case constant || slices.ContainsFunc(m.Design, func(other Param) bool { return other.Name == p.Name }):
		return fmt.Errorf("the model already has a parameter or constant called %s; choose another name", p.Name)
	}
	if p.Min == 0 && p.Max == 0 && p.Values == nil {
		const share = 0.25
		was := t.Was[0]
		if was == 0 || slices.Min(t.Was) != slices.Max(t.Was) {
			return fmt.Errorf("%s replaces %g, which suggests no range; give it Min and Max", p.Name, t.Was)
		}
		p.Min, p.Max = was-share*math.Abs(was), was+share*math.Abs(was)
	}
	m.Design = append(slices.Clip(m.Design), p)
	m.Energy = lists.Map(t.Terms, func(t termSpec) Term { return Term{t} })
	return nil
}
