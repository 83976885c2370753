// Package study answers questions about a model: its rate, the landscape and
// gradient of that rate, its best design and its mechanism.
package study

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// The ways of finding an absolute rate, as designsamp.Method names them.
const (
	BruteForce = "brute-force"
	Ladder     = "ladder"
	Softened   = "softened"
	Splitting  = "splitting"
	Flux       = "flux"
)

// DefaultPrecision is the relative error of an answer, unless another is asked for.
const DefaultPrecision = 0.02

// Study is the work on one question.
type Study struct {
	Context context.Context
	// Config has whole blocks of chains, since errors come from the scatter between them all.
	Config sampler.Config
	// Precision is the relative error wanted. Method, unless empty, forces a way of finding absolute rates.
	Precision float64
	Method    string
	// End is when the time limit passes, or zero.
	End      time.Time
	Report   func(stage string, fraction float64)
	Warnings *judge.Warnings
	// Hurry, unless nil, ends when the user wants whatever there is. Context ends soon after.
	Hurry context.Context
	// Keeper is nil if nothing is stored.
	Keeper Keeper

	// searching is set if the result only steers or checks a search.
	searching bool
}

// Point is designsamp.Point.
type Point struct{ X, Value, Error float64 }

func pointAt(x float64, n estimate.Number) Point { return Point{x, n.Value, n.Error} }

func (s *Study) space() design.Space { return s.Config.Engine.Space }

func (s *Study) machine(purpose string, index int) *dynamics.Machine {
	return s.Config.Engine.NewMachine(s.Context, s.Config.Key.Sub(purpose, index))
}

// deadline is when the given share of the time left will have passed, or zero.
func (s *Study) deadline(share float64) time.Time {
	if s.End.IsZero() {
		return s.End
	}
	return time.Now().Add(time.Duration(share * float64(time.Until(s.End))))
}

// part returns a study with its own random numbers, and that share of the time left.
func (s *Study) part(name string, index int, share float64) *Study {
	p := *s
	p.Config.Key = s.Config.Key.Sub(name, index)
	p.End = s.deadline(share)
	return &p
}

// budget starts a stage, which may use the given share of the time left.
func (s *Study) budget(stage string, precision, share float64) mcmc.Budget {
	s.Report(stage, 0)
	report := func(fraction float64) { s.Report(stage, fraction) }
	return mcmc.Budget{Precision: precision, Deadline: s.deadline(share), Report: report, Hurry: s.Hurry}
}

// The share of the time left that each stage may use under a time limit. Each leaves enough for those after it.
const (
	pilotTime, libraryTime                   = 0.1, 0.1
	warmUpTime, sharingTime, routesTime      = 0.3, 0.3, 0.3
	samplingTime                             = 0.4
	learningTime, curveTime, landscapeScale  = 0.4, 0.4, 0.4
	countingTime, passageTime, durationTime  = 0.5, 0.5, 0.5
	probabilityTime, climbingTime            = 0.6, 0.6
	bruteTime, walkTime, committorTime       = 0.7, 0.7, 0.7
	transitionTime, ladderTime, passagesTime = 0.8, 0.8, 0.8
	gradientTime, anchorTime                 = 0.9, 0.9
)

// check fails if a design is not allowed, or the model's start is at fault there.
func (s *Study) check(p []float64) error {
	m := s.machine("check", 0)
	allowed, err := m.AllowedDesigns(1, 1, func() []float64 { return p })
	if err != nil {
		return err
	}
	if allowed == nil {
		return fmt.Errorf("Model.Constraint or Model.LogPrior forbids %s; choose another design", m.Space.Format(p))
	}
	return m.CheckStart(p)
}

func (s *Study) usable(p []float64) bool { return s.check(p) == nil }

func (s *Study) allowed(p []float64) bool {
	prior, err := s.machine("check", 0).LogPrior(dynamics.Rows(p))
	return err == nil && system.Finite(prior[0])
}

// of returns the study of a changed model.
func (s *Study) of(spec system.Spec) (*Study, error) {
	changed, err := system.New(spec)
	if err != nil {
		return nil, err
	}
	other := s.part("other", 0, 1)
	other.Config.Engine = dynamics.New(changed, s.Config.Engine.Backend)
	other.Config.L = 1
	return other, nil
}

// arriving returns the study of the same model with no TObs, which speaks of k.
func (s *Study) arriving() (*Study, error) {
	if s.Config.Engine.Arriving() {
		return s, nil
	}
	spec := s.Config.Engine.Spec
	spec.TObs = 0
	return s.of(spec)
}

// longestPaths is the most times TObs that paths are lengthened to.
const longestPaths = 8

// lengths yields the study, and then those of paths that double in length as
// far as the limits allow, each with its multiple of TObs.
func (s *Study) lengths() iter.Seq2[int, *Study] {
	return func(yield func(int, *Study) bool) {
		more := yield(1, s) && !s.Config.Engine.Arriving()
		for times := 2; more && times <= longestPaths; times *= 2 {
			spec := s.Config.Engine.Spec
			spec.TObs *= float64(times)
			longer, err := s.part("longer", times, 1).of(spec)
			if err != nil || longer.Config.Bytes() > paths.MaxBytes { // only the length can be at fault
				return
			}
			more = yield(times, longer)
		}
	}
}

// paths returns warmed-up chains of reactive paths at one design.
func (s *Study) paths(p []float64) (*ensemble.Ensemble, error) {
	e, err := s.explored(p, nil)
	if err != nil {
		return nil, err
	}
	return e, s.warmUp(e)
}

// explored returns chains at one design that can pass between its routes. If watch
// is set, it chooses formulas for the first paths, and the routes that only those tell apart count too.
func (s *Study) explored(p []float64, watch func(*ensemble.Ensemble) []string) (*ensemble.Ensemble, error) {
	s.Report("first paths", 0)
	e, err := ensemble.New(s.Context, s.Config, p)
	if err != nil {
		return nil, err
	}
	var formulas []string
	if watch != nil {
		formulas = watch(e)
	}
	return e, e.Explore(s.budget("routes", 1, routesTime), formulas...)
}

func (s *Study) warmUp(e *ensemble.Ensemble) error {
	err := e.WarmUp(s.budget("warm-up", 1, warmUpTime), mcmc.LongestStage)
	if err == nil && !e.Mixed {
		s.Warnings.Unmixed()
	}
	return err
}

// examine judges what any use of an ensemble rests on, and returns the rest of its evidence.
func (s *Study) examine(e *ensemble.Ensemble) (judge.Evidence, error) {
	evidence, err := e.Examine()
	s.Warnings.Paths(evidence)
	return evidence, err
}
