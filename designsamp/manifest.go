package designsamp

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/lists"
)

// describeRun is the manifest of a checked model and filled options, less its fingerprints.
func describeRun(m Model, o Options) *rundir.Manifest {
	model := rundir.Model{
		Dim: m.Dim, Constants: m.Constants, Groups: m.Groups, Box: m.Box,
		A: m.A, B: m.B, Rivals: m.Rivals, Guide: m.Guide, TObs: m.TObs, Constraint: m.Constraint,
		Weights: m.Weights, Frozen: m.Frozen,
	}
	kT, friction, dt, inertial := m.Dynamics.settings()
	model.Dynamics = rundir.Dynamics{Kind: "Brownian", KT: kT, Friction: friction, Dt: dt}
	if inertial {
		model.Dynamics.Kind = "Langevin"
	}
	if t, ok := m.thermostat(); ok {
		model.Dynamics.Kind, model.Dynamics.Kelvin = "Thermostat", t.Kelvin
	}
	model.Atoms = lists.Map(m.Atoms, func(a Atom) rundir.Atom { return rundir.Atom(a) })
	for _, p := range m.Design {
		model.Design = append(model.Design, rundir.Param(p))
	}
	for _, p := range m.Particles {
		p.Mass = cmp.Or(p.Mass, 1)
		model.Particles = append(model.Particles, rundir.Particle(p))
	}
	for _, term := range m.Energy {
		model.Energy = append(model.Energy, term.describe())
	}
	if o.Paper {
		p := m.Paper
		model.Paper = &rundir.Paper{
			Step: p.Step, Alpha: p.Alpha, Reference: p.Reference, LibrarySize: p.LibrarySize, End: p.End,
		}
	}
	lib := o.Library
	options := rundir.Options{
		L: o.L, Paper: o.Paper, OneRoute: o.OneRoute, Reciprocal: string(o.Reciprocal),
		Seed: o.Seed, Shard: o.Shard, Chains: o.Chains, Thin: o.Thin,
		Library: rundir.LibraryOptions{
			Size: lib.Size, Roulette: lib.Roulette, Terms: lib.Terms, FixedOffset: lib.FixedOffset, Offset: lib.Offset,
		},
	}
	for _, d := range lib.References {
		options.Library.References = append(options.Library.References, d)
	}
	if o.FirstPath.Frames != nil {
		p := o.FirstPath
		digest := sha256.Sum256(fmt.Appendf(nil, "%x %x", p.Frames, map[string]float64(p.Design)))
		options.FirstPath = fmt.Sprintf("%x", digest[:8])
	}
	return &rundir.Manifest{Name: m.Name, Model: model, Options: options}
}

// unsaved stands in for a Go function of a run read from disk. A nil one would
// mean a different model, and be sampled without complaint.
func unsaved(name string) error {
	return parallel.Refusal(name + " was a Go function, which a run directory cannot hold; " +
		"use the model and options that the run was made with")
}

// recordedModel is a manifest's model, but for its states and priors in Go.
func recordedModel(manifest *rundir.Manifest) Model {
	model := manifest.Model
	m := Model{
		Name: manifest.Name, Dim: model.Dim, Constants: model.Constants, Groups: model.Groups, Box: model.Box,
		A: model.A, B: model.B, Rivals: model.Rivals, Guide: model.Guide, TObs: model.TObs, Constraint: model.Constraint,
		Weights: model.Weights, Frozen: model.Frozen,
	}
	d := model.Dynamics
	m.Dynamics = Brownian{d.KT, d.Friction, d.Dt}
	if d.Kind == "Langevin" {
		m.Dynamics = Langevin{d.KT, d.Friction, d.Dt}
	}
	if d.Kind == "Thermostat" {
		m.Dynamics = Thermostat{d.Kelvin, d.Friction, d.Dt}
	}
	m.Atoms = lists.Map(model.Atoms, func(a rundir.Atom) Atom { return Atom(a) })
	for _, p := range model.Design {
		m.Design = append(m.Design, Param(p))
	}
	for _, p := range model.Particles {
		m.Particles = append(m.Particles, Particle(p))
	}
	for i, t := range model.Energy {
		term := recordedTerm(t)
		if term.spec.Kind == system.Func {
			term.spec.Energy = func(_, _ []float64) float64 { panic(unsaved(store.NameEnergy(i))) }
		}
		m.Energy = append(m.Energy, term)
	}
	if model.Paper != nil {
		p := model.Paper
		m.Paper = PaperSettings{
			Step: p.Step, Alpha: p.Alpha, Reference: p.Reference, LibrarySize: p.LibrarySize, End: p.End,
		}
	}
	return m
}

// recordedRun is recorded, with what only a run's checkpoint holds.
func recordedRun(saved *rundir.Saved) (Model, Options) {
	m, o := recorded(saved.Manifest)
	c := saved.Checkpoint
	o.Seed, o.Shard = c.Shards[0].Seed, c.Shards[0].Shard
	o.ESS, o.Moves = c.Target.ESS, c.Target.Moves
	o.Dir, o.Chains = saved.Dir, 0
	for _, shard := range c.Shards {
		o.Chains += shard.Chains
	}
	return m, o
}

// recorded is the inverse of describeRun.
func recorded(manifest *rundir.Manifest) (Model, Options) {
	m := recordedModel(manifest)
	options := manifest.Options
	lib := options.Library
	o := Options{
		L: options.L, Paper: options.Paper, OneRoute: options.OneRoute,
		Reciprocal: Reciprocal(options.Reciprocal), Thin: options.Thin,
		Seed: options.Seed, Shard: options.Shard, Chains: options.Chains,
		Library: LibraryOptions{
			Size: lib.Size, Roulette: lib.Roulette, Terms: lib.Terms, FixedOffset: lib.FixedOffset, Offset: lib.Offset,
		},
	}
	for _, d := range lib.References {
		o.Library.References = append(o.Library.References, d)
	}
	for name := range manifest.Fingerprints {
		state := func(_, _ []float64) bool { panic(unsaved(name)) }
		number := func([]float64) float64 { panic(unsaved(name)) }
		switch name {
		case store.NameInA:
			m.InA = state
		case store.NameInB:
			m.InB = state
		case store.NameLogPrior:
			m.LogPrior = number
		case store.NameLogZ:
			m.LogZ = number
		case store.NameProposal:
			o.Proposal = func(*rand.Rand, []float64, []float64) float64 { panic(unsaved(name)) }
		}
	}
	return m, o
}
