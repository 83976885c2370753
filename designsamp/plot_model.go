package designsamp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/chart/energyscan"
	"github.com/designsamp/designsamp/designsamp/internal/chart/structure"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/internal/lists"
)

// Plot draws the model at each design given. A parameter that a design leaves out
// is at the middle of its range, and so is every parameter if no design is given.
//
// For one particle it draws the potential energy and the states, around the
// start: as curves in one dimension or in a central field, and otherwise as a
// map of a plane, or of two planes in three dimensions.
//
// For several it draws the structure, as Draw does. A model of beads with no solvent also
// gets the energy as the first coordinate in B changes and all else is held still,
// if that leads to B over a modest barrier. A barrier looks higher there than it is.
func (m Model) Plot(designs ...Design) *Figure {
	if err := absent(m); err != nil {
		return &Figure{err: err}
	}
	var f *Figure
	err := parallel.Protect(func() (err error) {
		f, err = m.plot(designs)
		return err
	})
	if err != nil {
		return &Figure{err: err}
	}
	return f
}

// plotSide is that of a map or a structure, in inches.
const plotSide = 2.4

func (m Model) plot(designs []Design) (*Figure, error) {
	if m.molecular() && len(m.Particles) > 1 && len(designs) == 0 {
		return m.beside(), nil
	}
	scanners, err := m.scanners(designs)
	if err != nil {
		return nil, err
	}
	switch {
	case len(m.Particles) == 1:
		f := &Figure{Columns: 2, Panels: m.energyPanels(scanners)}
		if len(f.Panels) > 1 || f.Panels[0].Z.Label != "" {
			f.Widths, f.Heights = []float64{plotSide}, []float64{plotSide}
		}
		return f, nil
	case m.molecular():
		return m.beside(), nil
	case len(m.mobile()) == 1:
		return m.beside(m.energyPanels(scanners)...), nil
	}
	return m.beside(m.rigidScan(scanners)...), nil
}

// beside is the figure of the structure and any other panels.
func (m Model) beside(others ...*Panel) *Figure {
	const alone, flattest = 3.8, 0.25 // the longer side of a structure in inches; and its least height, as a share
	picture, aspect := m.draw(nil)
	f := &Figure{Columns: 2, Panels: append([]*Panel{picture}, others...)}
	f.Widths, f.Heights = []float64{plotSide}, []float64{plotSide}
	if others == nil {
		f.Widths[0], f.Heights[0] = alone*min(1, max(flattest, 1/aspect)), alone*min(1, max(flattest, aspect))
	}
	return f
}

// mobile lists the particles that are not frozen.
func (m Model) mobile() (particles []int) {
	for i := range m.Particles {
		if !slices.Contains(m.Frozen, i) {
			particles = append(particles, i)
		}
	}
	return particles
}

// scanners returns one for each design, which moves the first particle that can.
func (m Model) scanners(designs []Design) (scanners []energyscan.Scanner, err error) {
	engine, err := m.completed().compile("")
	if err != nil {
		return nil, err
	}
	if len(designs) == 0 {
		designs = []Design{nil}
	}
	for _, d := range designs {
		values, err := d.in(engine.Space, "Plot")
		if err != nil {
			return nil, err
		}
		s, err := energyscan.New(engine, values, append(m.mobile(), 0)[0])
		if err != nil {
			return nil, err
		}
		if s.At(s.Home)[0].State == dynamics.Lost {
			return nil, fmt.Errorf("the energy at the starting positions is not finite, at %s; move the particles",
				designLabel(s))
		}
		scanners = append(scanners, s)
	}
	return scanners, nil
}

// energyPanels draws the energy of the one particle that moves.
func (m Model) energyPanels(scanners []energyscan.Scanner) (panels []*Panel) {
	if m.Dim == 1 {
		return []*Panel{m.energyCurves(scanners, axisLabel(scanners[0], 0), curveWindow(scanners, false))}
	}
	if !slices.ContainsFunc(scanners, func(s energyscan.Scanner) bool { return !s.Central() }) {
		for i, s := range scanners {
			scanners[i].Home = append([]float64{floats.Norm(s.Home, 2)}, make([]float64, s.Dim-1)...)
		}
		return []*Panel{m.energyCurves(scanners, "r", curveWindow(scanners, true))}
	}
	for _, s := range scanners {
		first, _ := s.TowardB()
		for second := range m.Dim {
			if second != first {
				axes := []int{min(first, second), max(first, second)}
				panels = append(panels, m.energyMap(s, axes, s.Frame(axes, false)))
			}
		}
	}
	return panels
}

// rigidScan draws the energy as the first coordinate in B changes, or nothing if that is no likely way to B.
func (m Model) rigidScan(scanners []energyscan.Scanner) []*Panel {
	const likely = 50 // kT; a higher barrier is a collision that the particles would avoid
	calls := callsIn(m.B)
	s, err := m.structure()
	inSolvent := m.Box != nil && slices.ContainsFunc(s.Particles, func(p structure.Particle) bool { return !p.Mentioned })
	if calls == nil || inSolvent || err != nil {
		return nil
	}
	change, ok := m.motionOf(calls[0], s, scanners[0])
	if !ok {
		return nil
	}
	scanners = lists.Map(scanners, func(s energyscan.Scanner) energyscan.Scanner { return s.Along(change) })
	view := curveWindow(scanners, false)
	if !(view.Barrier < likely*scanners[0].KT) {
		return nil
	}
	name := m.stateCoordinate(calls[0]).name
	return []*Panel{m.energyCurves(scanners, heading(name), view)}
}

// motionOf returns the rigid motion that changes a call's value, if there is one.
func (m Model) motionOf(c call, s structure.Structure, scanner energyscan.Scanner) (motion energyscan.Motion, ok bool) {
	sites := m.siteMembers(c)
	if sites == nil {
		return motion, false
	}
	scanner.Moves = scanner.WholeMoves(slices.Concat(sites...))
	var at []r3.Vec
	for k, members := range sites {
		at = append(at, scanner.Centre(members, m.Weights[c.args[k]]))
	}
	var moved []int
	switch c.function {
	case "radius":
		moved = sites[0]
		motion = scanner.Stretch(moved, r3.Vec{}, at[0])
	case "dist":
		moved = s.Side(sites[1], sites[0], sites[0])
		motion = scanner.Stretch(moved, at[0], at[1])
	case "angle":
		moved = s.Side(sites[2], sites[1], sites[0])
		motion = scanner.Bend(moved, at[0], at[1], at[2])
	case "dihedral":
		moved = s.Side(slices.Concat(sites[2], sites[3]), sites[1], sites[0])
		motion = scanner.Twist(moved, at[0], at[1], at[2], at[3])
	default:
		moved = sites[0]
		motion = scanner.Slide(moved, at[0], strings.Index("xyz", c.function))
	}
	// Groups that share particles, for one, do not move as planned. So check the motion near its start, within its limits.
	trial := (motion.Start + min(motion.Hi, motion.Start+1) + max(motion.Lo, motion.Start-0.5)) / 3
	found, err := evaluate(m.completed(), Path{Frames: [][]float64{motion.Pose(trial)}}, c.String())
	frozen := slices.ContainsFunc(moved, func(i int) bool { return s.Particles[i].Frozen })
	const rounding = 1e-6
	return motion, err == nil && math.Abs(found[0]-trial) < rounding && !frozen
}
