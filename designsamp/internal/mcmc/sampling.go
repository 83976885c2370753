package mcmc

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/partition"
)

// Designer is a subject whose chains draw designs.
type Designer interface {
	Tunable
	// Refresh brings every chain up to date with a changed library.
	Refresh() error
	// Forget drops what the warm-up tuned, and reports whether there was anything.
	Forget() bool
}

// Library is what stands behind a subject's 1/Z. It is a partition.Normaliser.
type Library interface {
	Cover(designs [][]float64) (added bool, err error)
	Refine(designs [][]float64, wanted []float64) (changed bool, err error)
	Configurations() int
}

// Progress is the state of a sampling, besides its warm-up and its draws.
type Progress struct {
	// Schedule is zero until the first warm-up is over.
	Schedule
	Stop Stop
	// WarmMoves is the moves that each chain made in the warm-ups that are over.
	WarmMoves int64
	// Tau is the correlation time that the warm-up led one to expect.
	Tau float64
	// Hurried is set if the last warm-up was ended before the chains had settled.
	Hurried bool
	// RetunedAt is the move at which the run went back to its warm-up, which it does at most once.
	RetunedAt int64
	// Eras lists the smaller libraries that earlier draws were made with.
	Eras []partition.Era
}

// Sampling is the goal of drawing designs: it warms up, then draws until a target is met.
type Sampling struct {
	Progress
	// WarmUp is nil while draws are being made.
	WarmUp *WarmUp
	Draws  *draws.Store
	// Fresh holds the draws of the last round, in the order of Store.Append.
	Fresh []float64

	target  Target
	params  int
	subject Designer
	library Library
	*recorder
}

const (
	// librarySites is the number of sampled designs that the library is fitted to.
	librarySites = 128
	// coverStage is the stage from which chains that have not settled may be held back by the library.
	coverStage = 5
	// A run of a set length spends about as much on its warm-up, or this many moves of each chain on a stage.
	shortRunStage = 2048
	// sizeForRHat is the effective draws of each chain that R-hat needs to settle.
	sizeForRHat = 30
	// MostESS is about the largest effective size that the draws in memory can show.
	MostESS = 1e6
	// Draws are a third of a correlation time apart, but a run as long as its
	// warm-up, or one of a set length, has at least leastDraws.
	drawsPerTau, leastDraws = 3, 64
	// A long run keeps to about longRunDraws, but draws at least every
	// longRunThin moves, early enough for one that is stopped.
	longRunDraws, longRunThin = 1 << 20, 512
	// checkDraws is the number of draws of each chain before the first check.
	checkDraws = 16
)

// NewSampling returns a sampling at the start of its warm-up. It draws the first
// width gauges of the subject, and its target concerns the first params of them.
func NewSampling(team Team, subject Designer, z Library, target Target, params, width int) *Sampling {
	s := &Sampling{
		Draws: draws.New(width, team.Chains), target: target, params: params, subject: subject, library: z,
		recorder: newRecorder(team, subject, width),
	}
	s.rewarm()
	return s
}

func (s *Sampling) rewarm() {
	s.WarmUp = NewWarmUp(s.team, s.subject)
	s.WarmUp.Widen = s.cover
	if s.target.Moves > 0 {
		s.WarmUp.Longest = max(s.target.Moves/int64(s.team.Chains), shortRunStage)
	}
}

// cover adds references where the chains have been, unless earlier draws rest on the library as it is.
func (s *Sampling) cover(stage *Stage, ending bool) (bool, error) {
	if s.Draws.Total > 0 || !ending && stage.Number < coverStage {
		return false, nil
	}
	added, err := s.library.Cover(estimate.Spread(stage.Designs(s.params), librarySites))
	if !added || err != nil {
		return false, err
	}
	return true, s.subject.Refresh()
}

// movesEach is each chain's share of the target's moves, rounded up, or else unlimited.
func (s *Sampling) movesEach() int64 {
	if s.target.Moves == 0 {
		return math.MaxInt64
	}
	return (s.target.Moves-1)/int64(s.team.Chains) + 1
}

// Stalled reports whether a run that has no other end has given up on its effective size.
func (s *Sampling) Stalled() bool {
	patience := float64(2 * max(s.WarmMoves, s.RetunedAt))
	if u := s.target.Untuned; u != nil {
		patience = max(patience, stallFactor*u.Crossing)
	}
	return s.WarmUp == nil && s.target.Moves == 0 && !s.met() && s.Stop.Stalled(patience)
}

func (s *Sampling) met() bool { return s.Done >= s.movesEach() || s.Stop.Reached(s.target.ESS) }

// Finished reports whether the run has met its target, or given up on it.
func (s *Sampling) Finished() bool { return s.WarmUp == nil && s.met() || s.Stalled() }

// Next implements Goal.
func (s *Sampling) Next() *Schedule {
	switch {
	case s.WarmUp != nil:
		return s.WarmUp.Next()
	case s.Finished():
		return nil
	}
	s.Due = min(s.movesEach(), s.Stop.NextCheck)
	return &s.Schedule
}

// Advance implements Goal.
func (s *Sampling) Advance(subject Subject, block int, from Schedule, end int64) error {
	if s.WarmUp != nil {
		return s.WarmUp.Advance(subject, block, from, end)
	}
	return s.recorder.Advance(subject, block, from, end)
}

// Review implements Goal.
func (s *Sampling) Review() error {
	s.Fresh = s.collect()
	if w := s.WarmUp; w != nil {
		err := w.Review()
		if err != nil || w.Last == nil {
			return err
		}
		return s.endWarmUp()
	}
	s.Draws.Append(s.Fresh)
	if s.Done >= s.Stop.NextCheck {
		s.check()
		s.retuneIfSlow()
	}
	return nil
}

func (s *Sampling) check() { s.Stop.Check(s.target.ESS, s.Draws.Values[:s.params], s.Schedule) }

// retuneIfSlow goes back to the warm-up if the frozen moves mix far more slowly than it promised.
func (s *Sampling) retuneIfSlow() {
	slow := s.Stalled() || s.Stop.Slow(s.team.Chains, s.Tau)
	if !slow || s.met() || s.RetunedAt > 0 || s.target.Untuned != nil {
		return
	}
	s.RetunedAt = s.Done
	tuned := s.subject.Forget()
	if tuned {
		s.rewarm()
	}
}

func (s *Sampling) endWarmUp() error {
	stage := s.WarmUp.Last
	tau := stage.Slowest(s.params)
	s.WarmMoves += s.WarmUp.Before
	s.Hurried = s.WarmUp.Hurried
	s.WarmUp = nil
	if s.Every == 0 {
		s.Every = s.thinning(tau)
	}
	s.Tau = max(tau, float64(s.Every))
	if s.Draws.Total > 0 {
		return s.Retarget()
	}
	size := s.finalSize(float64(max(s.target.ESS, sizeForRHat*s.team.Chains)), float64(s.target.Moves)/tau)
	wanted := make([]float64, s.params)
	for i := range wanted {
		wanted[i] = stage.SD[i] / math.Sqrt(size)
	}
	if _, err := s.library.Refine(estimate.Spread(stage.Designs(s.params), librarySites), wanted); err != nil {
		return err
	}
	// The first check comes about half way, and early if the warm-up was long.
	first := min(int64(tau*size/2)/int64(s.team.Chains), s.WarmMoves/4)
	s.Stop = Stop{NextCheck: s.Every * max(checkDraws, first/s.Every)}
	return s.subject.Refresh()
}

// finalSize is the effective size that the run will end with, given those that its two targets would give.
func (s *Sampling) finalSize(bySize, byMoves float64) float64 {
	if s.target.Moves > 0 && (s.target.ESS == 0 || byMoves < bySize) {
		return min(byMoves, MostESS)
	}
	return bySize
}

func (s *Sampling) thinning(tau float64) int64 {
	t := s.target
	if t.Thin > 0 {
		return int64(t.Thin)
	}
	every := min(int64(tau/drawsPerTau), s.WarmMoves/leastDraws)
	if t.Untuned != nil {
		every = t.Untuned.Thin
	}
	if t.Moves > 0 {
		every = min(every, t.Moves/int64(s.team.Chains)/leastDraws)
		every = max(every, min(t.Moves/longRunDraws, longRunThin))
	}
	return max(every, 1)
}

// Retarget judges the draws so far against the target, and grows the library to the error that it implies.
func (s *Sampling) Retarget() error {
	if s.WarmUp != nil || s.Draws.Total == 0 {
		return nil
	}
	s.check()
	if s.Finished() {
		return nil
	}
	wanted := make([]float64, s.params)
	for i := range wanted {
		summary := stats.Summarize(s.Draws.Values[i])
		size := s.finalSize(float64(s.target.ESS), summary.ESS*float64(s.movesEach())/float64(s.Done))
		wanted[i] = summary.SD / math.Sqrt(size)
	}
	before := s.library.Configurations()
	changed, err := s.library.Refine(s.Draws.Designs(librarySites, s.params), wanted)
	if !changed || err != nil {
		return err
	}
	if s.library.Configurations() != before {
		s.Eras = append(slices.Clip(s.Eras), partition.Era{Size: before, Until: s.Draws.Total})
	}
	return s.subject.Refresh()
}

// Report names the present stage, and estimates how much of it is done.
func (s *Sampling) Report() (stage string, fraction float64) {
	if s.WarmUp != nil {
		return "warm-up", s.WarmUp.Fraction()
	}
	needed := float64(s.movesEach())
	switch st := s.Stop; {
	case s.target.ESS == 0:
	case st.CheckedAt == 0:
		needed = min(needed, float64(2*st.NextCheck))
	default:
		needed = min(needed, max(float64(st.CheckedAt)*float64(s.target.ESS)/st.ESS, float64(st.NextCheck)))
	}
	return "sampling", min(float64(s.Done)/needed, 1)
}
