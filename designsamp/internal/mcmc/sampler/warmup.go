package sampler

import (
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/draws"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/tune"
)

// Warm is the state of the warm-up: stages that double in length, with the
// plan fixed within each, until one spans many correlation times.
type Warm struct {
	Stage  int
	Scores tune.Scores
	// Trace holds this stage's designs, and last the frame at which a path leaves A.
	Trace *draws.Store
	// Paused is the sampling that this warm-up interrupts, or nil.
	Paused *Pause
}

// Pause is where the sampling stood when the run went back to its warm-up.
type Pause struct {
	Done, Every int64
	Counts      Counts
}

// retuneIfSlow goes back to the warm-up, once, if the frozen plan mixes far more slowly than the warm-up did.
func (s *Sampler) retuneIfSlow() {
	if s.Retuned || s.Paper != nil || s.Stop.Reached(&s.Config) || s.Moves > 0 && s.Done >= s.MovesEach() {
		return
	}
	if !s.Stalled() && !s.Stop.Slow(s.Chains) {
		return
	}
	paused := &Pause{s.Done, s.Every, s.Counts}
	shape := s.Plan.Shape
	s.Plan = tune.First(s.Space)
	s.Plan.Shape = shape
	s.Rewarm()
	s.Warm.Paused, s.Retuned = paused, true
}

// Sampled is the progress of the sampling, whether or not a warm-up interrupts it.
func (s *Sampler) Sampled() Pause {
	switch {
	case s.Warm == nil:
		return Pause{s.Done, s.Every, s.Counts}
	case s.Warm.Paused != nil:
		return *s.Warm.Paused
	}
	return Pause{}
}

const (
	firstStage = 64 // moves
	lastStage  = 11
	// A stage records at least leastRecords draws a chain, and at most mostRecords.
	leastRecords, mostRecords = 32, 128
)

// Rewarm starts the warm-up, or starts it again after the target has changed.
func (s *Sampler) Rewarm() {
	s.Warm = &Warm{}
	s.beginStage()
}

func (s *Sampler) stageLength() int64 { return firstStage << s.Warm.Stage }

func (s *Sampler) beginStage() {
	s.Done, s.Warm.Trace = 0, draws.New(len(s.Space)+1, s.Chains)
	s.Every = max(s.stageLength()/mostRecords, min(s.stageLength()/leastRecords, 4))
}

func (s *Sampler) warmUp() error {
	batch, err := s.round(s.stageLength(), len(s.Space)+1, func(b *chain.Block) (leave simd.Row) {
		for lane, frame := range b.Machine.Crossing(b.Paths[0], b.Design).Leave {
			leave[lane] = float64(frame)
		}
		return leave
	})
	if err != nil {
		return err
	}
	if s.Warm.Trace.Append(batch); s.Done < s.stageLength() {
		return nil
	}
	return s.endStage(false)
}

// EndWarmUp ends the warm-up now, ready or not.
func (s *Sampler) EndWarmUp() error { return s.endStage(true) }

// correlationTime is in moves. Chains that never moved count as one draw each.
func (s *Sampler) correlationTime(chains [][]float64) (tau, sd float64) {
	sum, squares, n, origin := 0.0, 0.0, 0.0, 0.0
	for _, c := range chains {
		for _, v := range c {
			if n == 0 {
				origin = v
			}
			sum, squares, n = sum+v-origin, squares+(v-origin)*(v-origin), n+1
		}
	}
	if squares == 0 {
		return float64(max(s.Done, 1)), 0
	}
	return float64(s.Every) * n / stats.MeanESS(chains), math.Sqrt(max(squares-sum*sum/n, 0) / n)
}

func (s *Sampler) endStage(forced bool) error {
	w, params := s.Warm, len(s.Space)
	designs := w.Trace.Designs(2048, params)
	slowest, length, sd := 1.0, float64(s.Done), make([]float64, params)
	var sizes []float64
	for _, i := range s.Space.Free() {
		var tau float64
		// A discrete parameter may rightly keep one value.
		if tau, sd[i] = s.correlationTime(w.Trace.Values[i]); sd[i] > 0 || s.Space[i].Values == nil {
			slowest = max(slowest, tau)
		}
		sizes = append(sizes, float64(s.Chains)*max(length, 1)/min(tau, slowest))
	}
	pathTau, _ := s.correlationTime(w.Trace.Values[params])
	ready := w.Stage >= 2 && length >= 5*slowest && length >= 2*pathTau
	// A run of a set length does not spend much more than that on its warm-up.
	forced = forced || w.Stage == lastStage || s.Moves > 0 && s.Done >= max(s.Moves/int64(s.Chains), 2048)

	s.WarmMoves += s.Done
	s.Plan.Shape = s.Space.Fit(designs, sizes, s.Plan.Shape, s.Key.Sub("fit", w.Stage).Rand())
	designs = spread(designs, 128)
	s.Hurried = !ready
	// The draws made so far rest on the library as it is.
	if (ready || w.Stage >= 5 || forced) && w.Paused == nil {
		added, err := s.coverDraws(designs)
		if err != nil {
			return err
		}
		if added {
			if err := s.Refresh(); err != nil {
				return err
			}
			ready = false
		}
	}
	s.Plan.Update(&w.Scores, slowest, ready || forced)
	if !ready && !forced {
		w.Stage++
		w.Scores.Add(0.3, &tune.Scores{})
		s.beginStage()
		return nil
	}
	if len(s.Space.Free()) == 0 {
		slowest = pathTau
	}
	if p := w.Paused; p != nil {
		s.Warm, s.Done, s.Every, s.Counts = nil, p.Done, p.Every, p.Counts
		s.Stop.MarkedAt = s.Done
		return nil
	}
	return s.beginSampling(designs, sd, slowest)
}

// spread returns up to n of the designs, evenly spaced.
func spread(designs [][]float64, n int) [][]float64 {
	few := make([][]float64, min(n, len(designs)))
	for i := range few {
		// The offset keeps the stride from picking the same few chains.
		few[i] = designs[(i*len(designs)/len(few)+i)%len(designs)]
	}
	return few
}

// Refresh brings every chain up to date with a changed library or bias.
func (s *Sampler) Refresh() error {
	return s.Each(func(_ int, b *chain.Block) error { return b.Refresh() })
}

func (s *Sampler) beginSampling(designs [][]float64, sd []float64, tau float64) error {
	ess := float64(max(s.ESS, 30*s.Chains)) // R-hat needs that many to settle
	if reach := float64(s.Moves) / tau; s.Moves > 0 && (s.ESS == 0 || reach < ess) {
		ess = min(reach, 1e6) // about the most that the draws in memory can show
	}
	for i := range sd {
		sd[i] /= math.Sqrt(ess)
	}
	if err := s.GrowLibrary(s.Library, designs, sd); err != nil {
		return err
	}
	s.Warm, s.Done, s.Counts = nil, 0, Counts{}
	if s.Every = int64(s.Thin); s.Every == 0 {
		if s.Every = max(min(int64(tau/3), s.WarmMoves/64), 1); s.Paper != nil {
			s.Every = 50
		}
		if s.Moves > 0 { // at least 64 draws a chain; fewer in a long run, but early enough for one that is stopped
			s.Every = max(min(s.Every, s.Moves/int64(s.Chains)/64), min(s.Moves>>20, 512), 1)
		}
	}
	first := min(int64(tau*ess/2)/int64(s.Chains), s.WarmMoves/4)
	s.Stop = Stop{NextCheck: s.Every * max(16, first/s.Every), Tau: max(tau, float64(s.Every))}
	return s.Refresh()
}
