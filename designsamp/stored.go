package designsamp

import (
	"errors"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/store/probe"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/internal/clock"
)

// setup is a call that is ready to work.
type setup struct {
	config sampler.Config
	// options has its defaults filled in, and in Dir any directory that Cache picked.
	options Options
	// place is nil if nothing is to be stored.
	place *store.Place
}

// prepare checks the model and options, and finds where the work on a question is kept.
func prepare(watch clock.Clock, m Model, o Options, q question) (s setup, err error) {
	if o.Dir != "" && o.Cache != "" {
		return s, errors.New("Options.Dir and Options.Cache are both set; keep one")
	}
	stored := o.Dir != "" || o.Cache != ""
	functions := probe.New()
	if stored {
		m = m.watchedBy(functions, o)
	}
	s.config, s.options, err = configure(watch.Overdue, m, o)
	if err != nil {
		return s, err
	}
	if q.command != store.SampleCommand { // an answer's errors come from the scatter between whole blocks
		s.setChains(s.config.Team.Filled())
	}
	if !stored {
		return s, nil
	}
	work := rundir.Answer{Manifest: *describeRun(m, s.options), Command: q.command, Question: q.text}
	request := store.Request{Work: work, Config: s.config, AnyChains: o.Chains == 0, Functions: functions}
	s.place, err = request.Locate(o.Dir, o.Cache)
	if err != nil {
		return s, err
	}
	s.options.Dir, s.options.Cache = s.place.Dir, ""
	s.setChains(s.place.Work.Options.Chains)
	return s, nil
}

func (s *setup) setChains(chains int) {
	s.options.Chains = chains
	s.config.Team.Chains = chains
}

// watchedBy returns a model that does the same, and whose Go functions leave the evidence that tells them from others.
func (m Model) watchedBy(functions *probe.Functions, o Options) Model {
	m.InA = functions.State(store.NameInA, m.InA)
	m.InB = functions.State(store.NameInB, m.InB)
	m.LogPrior = functions.OfDesign(store.NameLogPrior, m.LogPrior)
	if o.Reciprocal == ExactZ {
		m.LogZ = functions.OfDesign(store.NameLogZ, m.LogZ)
	}
	probe.Identify(functions, store.NameProposal, o.Proposal)
	m.Energy = slices.Clone(m.Energy)
	for i := range m.Energy {
		term := &m.Energy[i].spec
		term.Energy, term.Gradient = functions.Energy(store.NameEnergy(i), term.Energy, term.Gradient)
	}
	return m
}
