package designsamp

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/chart/structure"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Draw returns a ball-and-stick picture of the particles at the positions x, such as
// a frame of a path. Nil means the starting positions. A free molecule is seen from
// where least of it is hidden, and a periodic box is centred on what the states mention.
func (m Model) Draw(x []float64) *Panel {
	panel, _ := m.draw(x)
	return panel
}

// draw also returns the picture's height over its width.
func (m Model) draw(x []float64) (panel *Panel, aspect float64) {
	s, err := m.structure()
	if x == nil {
		x = s.Start
	}
	if err == nil {
		err = checkXYZPath(m, Path{Frames: [][]float64{x}})
	}
	if err != nil {
		return &Panel{err: fmt.Errorf("Draw: %w", err)}, 1
	}
	picture := s.Still(x)
	panel = m.backdrop(picture)
	panel.add("Draw", picture.Frame(0), nil)
	return panel, picture.Aspect()
}

// backdrop is the panel of a picture, without the particles.
func (m Model) backdrop(picture *structure.Picture) *Panel {
	panel := &Panel{X: Axis{Hidden: true}, Y: Axis{Hidden: true}}
	unit := ""
	if picture.Unit != "" {
		unit = " (" + picture.Unit + ")"
	}
	if picture.Axes {
		panel.X = Axis{Label: "x" + unit}
	}
	if picture.Axes && m.Dim == 2 {
		panel.Y = Axis{Label: "y" + unit}
	}
	for _, s := range picture.Backdrop() {
		panel.add("Draw", s, nil)
	}
	return panel
}

// structure describes the model for drawing. It needs only the particles to be right.
func (m Model) structure() (structure.Structure, error) {
	s, err := m.unbonded()
	if err != nil {
		return s, err
	}
	s.Free = m.free(s.Start)
	if s.Angstrom == 0 {
		s.Bonds = m.tethers(s.Start)
		return s, nil
	}
	for _, t := range m.termSpecs() {
		if t.Kind == system.Bond {
			s.Bonds = append(s.Bonds, m.pairsOf(t)...)
		}
	}
	s.Bonds = s.Covalent(distinctPairs(s.Bonds)) // a force field lists 1-3 and 1-4 pairs as bonds too
	return s, nil
}

// The longest usual distance between neighbouring atoms, in ångströms; and an ångström in nm.
const atomicSpacing, angstromInNanometres = 2.5, 0.1

// unbonded is the structure without what follows from the energy.
func (m Model) unbonded() (structure.Structure, error) {
	s := structure.Structure{Dim: m.Dim, Particles: make([]structure.Particle, len(m.Particles))}
	if err := absent(m); err != nil {
		return s, err
	}
	for i, p := range m.Particles {
		if len(p.Position) != m.Dim {
			return s, fmt.Errorf("particle %d has %d coordinates, but Model.Dim is %d", i, len(p.Position), m.Dim)
		}
		s.Start = append(s.Start, p.Position...)
		s.Particles[i] = structure.Particle{Type: p.Type, Size: p.Properties["sigma"], Frozen: slices.Contains(m.Frozen, i)}
	}
	if err := checkXYZPath(m, Path{Frames: [][]float64{s.Start}}); err != nil {
		return s, fmt.Errorf("the starting positions: %w", err)
	}
	if slices.ContainsFunc(m.Box, func(edge float64) bool { return !(edge > 0 && system.Finite(edge)) }) {
		return s, fmt.Errorf("Model.Box is %v; make each edge positive and finite", m.Box)
	}
	if len(m.Box) > 0 {
		s.Box = m.Box
	}
	m.markMentioned(s.Particles)
	if m.molecular() {
		s.Unit = "nm"
		hasElements := slices.ContainsFunc(m.Particles, func(p Particle) bool { return structure.IsElement(p.Type) })
		if hasElements && s.Spacing() < atomicSpacing*angstromInNanometres { // and not beads of several atoms
			s.Angstrom = angstromInNanometres
		}
	}
	return s, nil
}

// markMentioned marks and names the particles in the states' formulas.
func (m Model) markMentioned(particles []structure.Particle) {
	sites := m.sites()
	for _, state := range m.states() {
		for _, c := range callsIn(state.formula) {
			for _, arg := range c.args {
				members := m.members(sites, arg)
				for _, i := range members {
					particles[i].Mentioned = true
					particles[i].Reacts = particles[i].Reacts || state.name == system.ProductB
					if len(members) == 1 {
						particles[i].Name = arg
					}
				}
			}
		}
	}
}
