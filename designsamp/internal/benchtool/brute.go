package main

import (
	"context"
	"errors"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
	"github.com/designsamp/designsamp/designsamp/internal/study/brute"
)

// engine compiles a model under Langevin dynamics whose one term is External.
// The public API hides its engine, and its Rate does more than count reactions.
func (m model) engine() (e *dynamics.Engine, err error) {
	bath, ok := m.Dynamics.(ds.Langevin)
	if !ok || len(m.terms) != 1 || m.terms[0].Kind != string(system.External) || m.terms[0].On != nil {
		return nil, errors.New("brute force takes Langevin dynamics, and one External in Terms")
	}
	spec := system.Spec{
		Dim: m.Dim, Constants: m.Constants, A: m.A, B: m.B, TObs: m.TObs,
		KT: bath.KT, Friction: bath.Friction, Dt: bath.Dt, Inertial: true,
		Terms: []system.Term{{Kind: system.External, Formula: m.terms[0].Formula}},
	}
	for _, p := range m.Particles {
		spec.Particles = append(spec.Particles, system.Particle(p))
	}
	var params []design.Param
	for _, p := range m.Design {
		params = append(params, design.Param(p))
	}
	spec.Space, err = design.NewSpace(params)
	if err != nil {
		return nil, err
	}
	s, err := system.New(spec)
	if err != nil {
		return nil, err
	}
	backend, err := simd.Choose("")
	if err != nil {
		return nil, err
	}
	return dynamics.New(s, backend), nil
}

type count struct{ Reactive, Trajectories int64 }

// countReactions runs natural trajectories, each lane at the next of the designs,
// until Reactive/(1−P) of them have reacted or the seconds are up. The binomial
// error of P is then 1/√Reactive. The clock starts after burn-in.
func countReactions(in struct {
	Model             model
	Designs           [][]float64
	Reactive, Seconds float64
	Seed              uint64
}) (out timed[count], err error) {
	e, err := in.Model.engine()
	if err != nil {
		return out, err
	}
	key := random.Root(in.Seed, 0)
	r, err := brute.New(context.Background(), e, key, mcmc.Team{Chains: len(in.Designs), Threads: 1}, in.Designs...)
	if err != nil {
		return out, err
	}
	return clock(func() (c count, err error) {
		for began := time.Now(); time.Since(began).Seconds() < in.Seconds; {
			if err := r.Run(r.Rows()+r.Rows()/100+1, func(float64) {}); err != nil {
				return c, err
			}
			c = count{r.Reactive(), r.Trajectories()}
			if hits := float64(c.Reactive); hits >= in.Reactive*(1-hits/float64(c.Trajectories)) {
				break
			}
		}
		return c, r.CheckLost(c.Reactive)
	})
}
