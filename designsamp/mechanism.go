package designsamp

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/effort"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// MechanismResult describes the transitions at one design. A transition runs
// from a trajectory's last frame in A to its next in B, and each counts as it
// would in one long trajectory. Every error is one standard error.
type MechanismResult struct {
	Design Design `json:"design"`
	// Time is the mean transition time, and Times its probability density in equal bins.
	Time      float64 `json:"time"`
	TimeError float64 `json:"time_error"`
	Times     []Point `json:"times"`
	// Coordinates are two formulas. Density[i][j] is the probability density of
	// the transitions' frames in the cell around X[i] and Y[j].
	Coordinates  []string    `json:"coordinates"`
	X            []float64   `json:"x"`
	Y            []float64   `json:"y"`
	Density      [][]float64 `json:"density"`
	DensityError [][]float64 `json:"density_error"`
	// Path is one transition of about the mean duration.
	Path Path `json:"-"`
	// Committor is, against the time along Path, the probability of reaching B
	// before A from that configuration with thermal momenta.
	Committor []Point `json:"committor"`
	// Warnings lists the reasons to doubt the result.
	Warnings []Warning `json:"warnings"`

	model Model
	// track holds the coordinates along Path.
	track [2][]float64
}

// Mechanism finds how the reaction happens at a design: how long transitions
// take, where they pass, and the committor along one of them. The mean time is
// found to half of Options.Precision, and the committor to that as an absolute error.
//
// coordinates are up to two formulas that see what a state sees. The defaults
// are the coordinates in A and B that change most, and then "energy".
func Mechanism(ctx context.Context, model Model, design Design, coordinates []string, options Options) (*MechanismResult, error) {
	return answer(ctx, model, options, func(s *study) (*MechanismResult, error) {
		p, err := s.design(design)
		if err != nil {
			return nil, err
		} else if len(coordinates) > 2 {
			return nil, fmt.Errorf("the density is over two coordinates, not %d; give at most two formulas", len(coordinates))
		}
		m := s.Engine.NewMachine(s.ctx, s.Key.Sub("check", 0))
		for _, formula := range coordinates {
			if _, err := m.Observe(formula); err != nil {
				return nil, err
			}
		}
		r := &MechanismResult{Design: named(s.Engine.Space, p), Coordinates: slices.Clone(coordinates), model: model}
		e, t, err := s.part("transitions", 0, 0.8).transitions(p, r)
		if err != nil {
			return nil, err
		}
		r.summarize(e, t)
		s.warnImprecise(r.TimeError / r.Time)
		if err := cmp.Or(s.examine(e, "time-step"), s.committor(p, r)); err != nil {
			return nil, err
		}
		for k, formula := range r.Coordinates {
			if r.track[k], err = Evaluate(model, r.Path, formula); err != nil {
				return nil, err
			}
		}
		r.Warnings = *s.warnings
		return r, nil
	})
}

// transitions samples paths, which double in length while they cut off slow transitions.
func (s *study) transitions(p []float64, r *MechanismResult) (e *ensemble.Ensemble, t *ensemble.Transitions, err error) {
	for times, at := 1, s; at != nil; times, at = 2*times, s.longer(2*times) {
		if e, err = at.paths(p); err != nil {
			return nil, nil, err
		}
		r.chooseCoordinates(e)
		if t, err = e.NewTransitions([2]string(r.Coordinates)); err != nil {
			return nil, nil, err
		}
		// With so few in the last third, far fewer are beyond the end.
		cutOff := func() bool { return t.Share(at.Engine.Steps*2/3, math.MaxInt).Value > 0.01 }
		err = e.Measure(at.goal("transitions", s.options.Precision/2, 0.5), e.Usual(8), t.Observe, func() float64 {
			if cutOff() && times < longestPaths {
				return 0
			}
			return t.Steps().Relative()
		})
		if err != nil || !cutOff() {
			return e, t, err
		}
	}
	s.warn("t-obs-short", "Some transitions take longer than the longest paths, of length %g, so the times shown are too short. Lengthen TObs.", e.Engine.TObs)
	return e, t, nil
}

func (r *MechanismResult) chooseCoordinates(e *ensemble.Ensemble) {
	var defaults []string
	b := e.Blocks[0]
	for _, c := range pathCoordinates(r.model, []Path{stretch(b, 0, 0, b.Machine.Steps), stretch(b, chain.Lanes-1, 0, b.Machine.Steps)}) {
		if _, err := b.Machine.Observe(c.name); err == nil {
			defaults = append(defaults, c.name)
		}
	}
	if len(r.model.Particles) == 1 && r.model.Dim > 1 && slices.Equal(defaults, []string{"x(0)"}) {
		defaults = append(defaults, "y(0)")
	}
	for _, formula := range append(defaults, "energy", "x(0)") {
		if len(r.Coordinates) < 2 && !slices.Contains(r.Coordinates, formula) {
			r.Coordinates = append(r.Coordinates, formula)
		}
	}
}

func (r *MechanismResult) summarize(e *ensemble.Ensemble, t *ensemble.Transitions) {
	dt, steps := e.Engine.Dt, t.Steps()
	r.Time, r.TimeError = dt*steps.Value, dt*steps.Error
	width := int(steps.Value/8) + 1
	for from := 1; len(r.Times) < 48 && t.Share(from, math.MaxInt).Value > 0.001; from += width {
		share, span := t.Share(from, from+width), dt*float64(width)
		r.Times = append(r.Times, Point{dt * (float64(from) + float64(width-1)/2), share.Value / span, share.Error / span})
	}
	r.X, r.Y = binning{t.Low[0], t.High[0], ensemble.Bins}.centres(), binning{t.Low[1], t.High[1], ensemble.Bins}.centres()
	for _, cells := range t.Density() {
		var values, errs []float64
		for _, cell := range cells {
			values, errs = append(values, cell.Value), append(errs, cell.Error)
		}
		r.Density, r.DensityError = append(r.Density, values), append(r.DensityError, errs)
	}
	b, typical := e.Blocks[0], 0
	c := b.Machine.Crossing(b.Paths[0], b.Design)
	gap := func(lane int) float64 { return math.Abs(float64(c.Arrive[lane]-c.Leave[lane]) - steps.Value) }
	for lane := range chain.Lanes {
		if gap(lane) < gap(typical) {
			typical = lane
		}
	}
	r.Path = stretch(b, typical, c.Leave[typical], c.Arrive[typical])
}

// stretch copies the frames first to last of one chain's path.
func stretch(b *chain.Block, lane, first, last int) Path {
	m := b.Machine
	p := Path{Dim: m.Dim, Dt: m.Dt, Design: named(m.Space, simd.Gather(make([]float64, len(m.Space)), b.Design, lane))}
	for j := first; j <= last; j++ {
		p.Frames = append(p.Frames, simd.Gather(make([]float64, m.Coordinates), b.Paths[0].X(j), lane))
	}
	return p
}

// committor shoots from frames spread evenly along the result's path.
func (s *study) committor(p []float64, r *MechanismResult) error {
	const patience, rounds = 20, 8 // in units of TObs, and for each point
	last := len(r.Path.Frames) - 1
	n, rows := min(last+1, 17), int(0.25/effort.Square(s.options.Precision))/(rounds*chain.Lanes)+1
	shots, machines := make([]brute.Shots, n), make([]*dynamics.Machine, n)
	for i := range machines {
		machines[i] = s.Engine.NewMachine(s.ctx, s.Key.Sub("committor", i))
	}
	g := s.goal("committor", 1, 0.7)
	for round := 0; round < rounds && (round == 0 || !g.Late()); round++ {
		err := parallel.Do(n, s.Threads, func(i int) error {
			more, err := brute.Shoot(machines[i], p, r.Path.Frames[i*last/(n-1)], rows, patience*s.Engine.Steps)
			shots[i] = brute.Shots{ToA: shots[i].ToA + more.ToA, ToB: shots[i].ToB + more.ToB, Undecided: shots[i].Undecided + more.Undecided}
			return err
		})
		if err != nil {
			return err
		}
		g.Report(float64(round+1) / rounds)
	}
	for i, shot := range shots {
		// An undecided shot might have gone either way.
		total := float64(shot.ToA + shot.ToB + shot.Undecided)
		open := float64(shot.Undecided) / total / 2
		q, smooth := float64(shot.ToB)/total+open, (float64(shot.ToB)+1)/(total+2)
		if open > 0.05 {
			s.warn("committor", "From some frames, many trajectories reach neither A nor B within %d times TObs, so those have no committor. The model may have a third state.", patience)
			continue
		}
		r.Committor = append(r.Committor, Point{float64(i*last/(n-1)) * s.Engine.Dt, q, math.Hypot(math.Sqrt(smooth*(1-smooth)/total), open)})
	}
	return nil
}

// String is the result as tables, with its warnings.
func (r *MechanismResult) String() string { return r.view().text }

// Table lists the committor along the path, with the coordinates there.
func (r *MechanismResult) Table() Table {
	t := Table{Title: "committor along one transition", Columns: slices.Concat([]string{"t"}, r.Coordinates, []string{"committor", "error"})}
	for _, q := range r.Committor {
		frame := int(math.Round(q.X / r.Path.Dt))
		if frame < len(r.track[0]) {
			t.Add(q.X, r.track[0][frame], r.track[1][frame], q.Value, q.Error)
		}
	}
	return t
}

// Plot draws the transition times, the density with the path on it, and the committor.
func (r *MechanismResult) Plot() *Figure {
	times := NewPanel("transition time", "probability density")
	x, values, errs := columns(r.Times)
	times.Line(x, values).Color(Grey).Size(0.8)
	times.Points(x, values, errs).Color(Blue).Size(3)

	density := NewPanel(r.Coordinates[0], r.Coordinates[1])
	density.Z.Label = "path density"
	density.HeatMap(r.X, r.Y, r.Density)
	if system.Finite(slices.Concat(r.track[:]...)...) {
		density.Line(r.track[0], r.track[1]).Color(Red).Size(0.8)
	}

	committor := NewPanel("time along the red path", "committor")
	committor.Y.Min, committor.Y.Max = -0.05, 1.05
	x, values, errs = columns(r.Committor)
	committor.Line(x, values).Color(Grey).Size(0.8)
	committor.Points(x, values, errs).Color(Red)
	return NewFigure(3, times, density, committor)
}

func (r *MechanismResult) view() view {
	t := Table{Title: title(r.model, r.Design) + ": transitions from A to B", Columns: []string{"quantity", "value", "error"}}
	t.Add("mean transition time", r.Time, r.TimeError)
	return answerView(r.Warnings, r.Plot, t, r.Table())
}
