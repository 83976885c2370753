package lattice

import (
	"context"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Has reports whether the survey has all that it needs of a node.
func (s *Survey) Has(node int) bool {
	return !s.Uncovered[node] && (s.basins == nil || s.basins[node] != nil && s.factor(node).Value > 0)
}

// journeys is the mcmc.Subject whose move is a natural trajectory in every lane.
type journeys struct {
	sources []*basin.Source
	span    basin.Span
	round   int64
}

func newJourneys(e *dynamics.Engine, sources []*basin.Source, span basin.Span) *journeys {
	const roundWork = 1e8 // some tens of milliseconds
	return &journeys{sources, span, 1 + int64(roundWork/(e.StepWork()*float64(span.To)))}
}

func (j *journeys) Round() int64 { return j.round }

func (j *journeys) Move(block int, n int64) error {
	s := j.sources[block]
	goal := s.Tallies[0].Started + float64(n)
	return s.Run(j.span, func(t *basin.Tally) bool { return t.Started < goal })
}

// leastJourneys is the trajectories of each lane before their scatter is trusted to have seen a rare, long excursion.
const leastJourneys = 128

// roughJourneys serve at a node that is only shown.
const roughJourneys = 16

// MeasureBasins completes Z for paths that settle for so many frames: to the budget at the
// wanted nodes and the base, and roughly at the others. It returns the evidence at the wanted nodes.
func (s *Survey) MeasureBasins(
	c sampler.Config, settle int, wanted []int, base int, b mcmc.Budget,
) (judge.Evidence, error) {
	s.basins, s.settle = make([]*basin.Source, len(s.designs)), settle
	var nodes []int
	var burnIns []func() (*basin.Source, error)
	for node, p := range s.designs {
		if !s.Forbidden[node] && s.Z.Library.StartAt(p) != nil {
			nodes = append(nodes, node)
			burnIns = append(burnIns, s.Z.Sources(c.Key.Sub("basin", node), [][]float64{p}))
		}
	}
	b.Report = func(float64) {}
	err := parallel.Do(len(nodes), c.Team.Threads, func(i int) (err error) {
		s.basins[nodes[i]], err = burnIns[i]()
		if err != nil {
			return err
		}
		subject := newJourneys(c.Engine, s.basins[nodes[i]:][:1], basin.Window(settle))
		alone := mcmc.Team{Chains: simd.Lanes, Threads: 1}
		d := mcmc.Driver{Team: alone, Subject: subject, Context: s.Z.Library.Machine.Context}
		const hopeless = 1 << 12 // times the least, for a node where next to nothing settles
		m := mcmc.Measurement{Least: leastJourneys, Most: hopeless * leastJourneys}
		if nodes[i] != base && !slices.Contains(wanted, nodes[i]) {
			m = mcmc.Measurement{Least: roughJourneys, Most: roughJourneys}
		}
		m.Error = func() float64 { return s.factor(nodes[i]).Relative() }
		return d.Measure(b, m, 0)
	})
	var e judge.Evidence
	for _, node := range wanted {
		if source := s.basins[node]; source != nil && err == nil {
			e.Head = max(e.Head, basin.Head(source.Tallies[:]))
		}
	}
	return e, err
}

func (s *Survey) total(node int) (all basin.Tally) {
	for _, t := range s.basins[node].Tallies {
		all.Add(t)
	}
	return all
}

// factor is the basin's at a node, with the error that the scatter of the lanes shows.
func (s *Survey) factor(node int) estimate.Number {
	tallies := &s.basins[node].Tallies
	scatter := estimate.Ratio(simd.Lanes, func(lane int) (a, b float64) { return tallies[lane].Factor(), 1 })
	return estimate.Number{Value: s.total(node).Factor(), Error: scatter.Error}
}

// SettledRate measures by brute force the rate at a node of the trajectories that have settled.
func (s *Survey) SettledRate(ctx context.Context, c sampler.Config, node int, b mcmc.Budget) (estimate.Number, error) {
	// Settling is then a small part of the work. A rate rests on at least fewest arrivals.
	const windows, fewest = 16, 16
	span := basin.Window(s.settle)
	span.To = span.From + windows*(span.To-span.From)
	sources := make([]*basin.Source, c.Team.Blocks())
	var burnIns []func() (*basin.Source, error)
	for i := range sources {
		burnIns = append(burnIns, s.Z.Sources(c.Key.Sub("anchor", i), s.designs[node:][:1]))
	}
	err := c.Team.Each(func(i int) (err error) {
		sources[i], err = burnIns[i]()
		return err
	})
	if err != nil {
		return estimate.Number{}, err
	}
	var arrivals float64
	rate := func() estimate.Number {
		arrivals = 0
		for _, source := range sources {
			for _, t := range source.Tallies {
				arrivals += t.Arrived
			}
		}
		return estimate.Ratio(len(sources)*simd.Lanes, func(lane int) (a, b float64) {
			t := sources[lane/simd.Lanes].Tallies[lane%simd.Lanes]
			return t.Arrived, t.Steps * c.Engine.Dt
		})
	}
	d := mcmc.Driver{Team: c.Team, Subject: newJourneys(c.Engine, sources, span), Context: ctx}
	err = d.Measure(b, mcmc.Measurement{
		Least:  fewest,
		Error:  func() float64 { return rate().Relative() },
		Usable: func() (bool, error) { return rate().Value > 0 && arrivals >= fewest, nil },
	}, 0)
	return rate(), err
}

// Complete turns a node's value, as far as Z_A and the paths give it, into the
// answer. With no TObs, it divides by the basin's factor over that at the base,
// which gives the rate of settled trajectories, and then counts the time before they settle.
func (s *Survey) Complete(node, base int, found estimate.Number) estimate.Number {
	if s.basins == nil {
		return found
	}
	if node != base {
		own := s.factor(node)
		found = found.Times(s.factor(base)).Times(estimate.Number{Value: 1 / own.Value, Error: own.Relative() / own.Value})
	}
	early, survival := s.beginning(node)
	k := 1 / (early + survival/found.Value)
	return estimate.Number{Value: k, Error: k * found.Relative()}
}

// Settled turns one over the mean first-passage time at a node into the rate of settled trajectories.
func (s *Survey) Settled(node int, k estimate.Number) estimate.Number {
	early, survival := s.beginning(node)
	return k.Times(estimate.Number{Value: survival / (1 - early*k.Value)})
}

// beginning returns the mean time that a trajectory at a node spends before it has settled, and its chance of settling.
// Rivals take their share at the same rate before it has settled as after, so what they take counts as surviving.
func (s *Survey) beginning(node int) (time, survival float64) {
	t := s.total(node)
	diverted := t.Early * t.Diverted / max(t.Steps, 1)
	return t.Early / t.Started * s.Z.Library.Machine.Dt, (t.Settled + diverted) / t.Started
}
