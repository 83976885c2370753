package designsamp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/chart/structure"
	"github.com/designsamp/designsamp/designsamp/internal/chart/timeline"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/internal/lists"
)

// Animate returns a figure that plays a path of the model, beside curves of the given formulas and
// of the energy. The formulas see what a state sees; the default is up to three of the coordinates
// that the states mention. Show plays the figure, and Save writes it as a GIF.
//
// A free molecule's drift and tumbling are removed. A long path is thinned, and
// its waits pass faster than its transitions; a cursor on the curves tells the time.
// Show(path) does the same for any path that this package made or read.
func (m Model) Animate(path Path, formulas ...string) *Figure {
	if err := cmp.Or(absent(m), absent(path)); err != nil {
		return &Figure{err: err}
	}
	return origin{model: m}.animate(path, formulas)
}

func (p Path) view() view {
	o, err := p.origin()
	if err != nil {
		return viewOf(err)
	}
	return view{figure: func() *Figure { return o.animate(p, nil) }}
}

// pathsView plays the first of several, as they would all make a notebook large.
func pathsView(paths []Path) view {
	if len(paths) == 0 {
		return view{words: "Nothing to show: there are no paths."}
	}
	v := paths[0].view()
	if len(paths) > 1 && !v.failure {
		v.words = fmt.Sprintf("The first of %d paths; show another by its index.", len(paths))
	}
	return v
}

// The size of an animation.
const (
	mostFrames             = 60
	stageSide, curvesWidth = 2.6, 2.3 // inches
)

// film is a path with all that its animation shows.
type film struct {
	origin
	path Path
	// hasEnergy is false for a bare model, and for one that has lost a term in Go.
	hasEnergy bool
	// curves holds the formulas' values, and states the name of the state, at every frame of the path.
	formulas []string
	curves   [][]float64
	states   []string
	// shown lists the frames that are played, and active says which of those are in a transition.
	shown  []int
	active []bool
	// still indexes shown.
	still int
}

func (o origin) animate(path Path, formulas []string) (f *Figure) {
	err := parallel.Protect(func() (err error) {
		f, err = (&film{origin: o, path: path}).figure(formulas)
		return err
	})
	if err != nil {
		return &Figure{err: err}
	}
	return f
}

func (f *film) figure(formulas []string) (*Figure, error) {
	if err := checkXYZPath(f.model, f.path); err != nil {
		return nil, err
	}
	s, err := f.structure()
	if err != nil {
		return nil, err
	}
	if !f.bare {
		f.model, f.hasEnergy = f.model.withoutLost(f.path)
	}
	if err := f.measure(s, formulas); err != nil {
		return nil, err
	}
	f.pickFrames()
	stage, err := f.stage(s)
	if err != nil {
		return nil, err
	}
	const between = 1.0 / 6 // inches between rows
	rows := float64(len(f.curves))
	out := &Figure{Columns: 2, Widths: []float64{stageSide, curvesWidth}, tall: true}
	out.Heights = []float64{max(0.6, (stageSide+between)/rows-between)}
	for _, panel := range f.curvePanels() {
		out.Panels, stage = append(out.Panels, stage, panel), nil
	}
	return out, nil
}

// structure is the model's or, for a bare file of atoms, has the bonds that the distances suggest.
func (f *film) structure() (structure.Structure, error) {
	m := f.model
	if !f.bare {
		return m.structure()
	}
	m.Particles = slices.Clone(m.Particles)
	for i := range m.Particles {
		m.Particles[i].Position = f.path.Frames[0][i*m.Dim:][:m.Dim]
	}
	s, err := m.unbonded()
	atoms := m.Dim == 3 && !slices.ContainsFunc(m.Particles, func(p Particle) bool { return !structure.IsElement(p.Type) })
	if err == nil && atoms && !m.molecular() { // XYZ has no unit, but atoms' distances tell nm from ångströms
		const shortestBond = 0.7 // in ångströms
		switch spacing := s.Spacing(); {
		case spacing < atomicSpacing*angstromInNanometres:
			s.Angstrom = angstromInNanometres
		case shortestBond < spacing && spacing < atomicSpacing:
			s.Angstrom = 1
		}
	}
	if s.Angstrom > 0 {
		s.Bonds, s.Free = s.GuessBonds(), len(m.Particles) > 1
	}
	return s, err
}

// measure finds the curves and the states.
func (f *film) measure(s structure.Structure, formulas []string) (err error) {
	var coordinates []pathCoordinate
	if len(formulas) == 0 {
		coordinates = f.model.followed([]Path{f.path})
	}
	for _, c := range coordinates {
		f.formulas = append(f.formulas, c.name)
		if c.name == displacement {
			f.curves = append(f.curves, s.Displacement(f.path.Frames))
		} else {
			f.curves = append(f.curves, c.along(f.path))
		}
	}
	if f.bare {
		f.states = make([]string, len(f.path.Frames))
		return nil
	}
	if !f.hasEnergy && slices.ContainsFunc(formulas, energyName.MatchString) {
		return errors.New("the energy was in Go, which a run directory cannot hold; use the model that the run was made with")
	}
	if f.hasEnergy && !slices.Contains(formulas, "energy") {
		formulas = append(slices.Clip(formulas), "energy")
	}
	curves, states, err := f.model.follow(f.path, formulas...)
	f.formulas, f.curves, f.states = append(f.formulas, formulas...), append(f.curves, curves...), states
	return err
}

func (f *film) pickFrames() {
	active := timeline.Active(f.states)
	coordinates := f.curves
	if f.hasEnergy && len(coordinates) > 1 { // it is last, and too noisy to say where things happen
		coordinates = coordinates[:len(coordinates)-1]
	}
	f.shown = timeline.Pick(active, coordinates, mostFrames)
	f.active = lists.Map(f.shown, func(t int) bool { return active[t] })
	middle := len(f.states) / 2
	if spans := timeline.Transitions(f.states); spans != nil {
		middle = (spans[0].First + spans[0].Last) / 2
	}
	f.still, _ = slices.BinarySearch(f.shown, middle)
	f.active[f.still] = true
}
