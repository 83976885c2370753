package designsamp

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/stats"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/sampler"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/store/persist"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// keptPaths is the most paths that a Run holds.
const keptPaths = 8

// newRun makes the result of a record and of every stride-th draw of it. A run
// that has just ended and one read from disk both come from here, so they agree.
func newRun(m Model, o Options, c *rundir.Checkpoint, values [][][]float64, stride int64) *Run {
	r := &Run{
		Model: m, Options: o, draws: values, WarmUp: c.WarmUp,
		Library: LibrarySummary{Size: c.Library.Size}, Moves: moveSummaries(c.Counts), Paths: savedPaths(m, c),
	}
	for _, shard := range c.Shards {
		r.Thin = max(r.Thin, shard.Thin*stride)
	}
	for _, ref := range c.Library.References {
		r.Library.References = append(r.Library.References, m.named(ref.Design))
	}
	result := resultOf(m, c)
	for i, p := range m.Design {
		s := stats.Summarize(values[i])
		if s.RHat <= sampler.MixedRHat {
			gain := uncutGain(values[i], c.Shards)
			s.ESS, s.Error = s.ESS*gain, s.Error/math.Sqrt(gain)
		}
		r.Params = append(r.Params, summaryOf(p.Name, s, result.LibraryError[i]))
	}
	r.Warnings = r.chainWarnings(result.Finished, result.Stalled)
	for _, w := range slices.Concat(result.Warnings, c.Notes) {
		r.Warnings = append(r.Warnings, Warning(w))
	}
	return r
}

// resultOf returns the record's result, or one that says that it has none.
func resultOf(m Model, c *rundir.Checkpoint) *rundir.Result {
	if c.Result != nil {
		return c.Result
	}
	return &rundir.Result{LibraryError: make([]float64, len(m.Design)), Warnings: []rundir.Warning{{
		Kind: "stopped", Message: "The final checks have not been made, so a warning may be missing, and the errors lack the library's part. They are made when the run ends.",
	}}}
}

// judge turns the final checks on a record into its result.
func judge(m Model, o Options, s *sampler.Sampler, c *rundir.Checkpoint, e sampler.Evidence) *rundir.Result {
	result := &rundir.Result{Finished: s.Finished(), Stalled: s.Stalled()}
	for _, libraryError := range e.LibraryError {
		result.LibraryError = append(result.LibraryError, libraryError*persist.LibraryFactor(c.Library, s.Draws.Total))
	}
	for _, w := range (&Run{Model: m, Options: o, Moves: moveSummaries(c.Counts)}).modelWarnings(s.Space, e) {
		result.Warnings = append(result.Warnings, rundir.Warning(w))
	}
	return result
}

// leastESS is the least effective size, or zero if the chains disagree.
func (r *Run) leastESS() float64 {
	least := math.Inf(1)
	for _, p := range r.Params {
		if least = min(least, p.ESS); !(p.RHat <= sampler.MixedRHat) {
			return 0
		}
	}
	return least
}

func summarize(name string, chains [][]float64, libraryError float64) Summary {
	return summaryOf(name, stats.Summarize(chains), libraryError)
}

func summaryOf(name string, s stats.Summary, libraryError float64) Summary {
	return Summary{
		Name: name, Mean: s.Mean, Error: math.Hypot(s.Error, libraryError), LibraryError: libraryError, SD: s.SD,
		Q025: s.Q025, Median: s.Median, Q975: s.Q975, RHat: s.RHat, ESS: s.ESS,
	}
}

func summarizeLibrary(l *library.Library) LibrarySummary {
	s := LibrarySummary{Size: l.Size()}
	for _, ref := range l.References {
		s.References = append(s.References, named(l.Machine.Space, ref.Design))
	}
	return s
}

func summarizeMoves(counts sampler.Counts) []MoveSummary {
	return moveSummaries(persist.Counts(counts))
}

func moveSummaries(counts []rundir.Count) (moves []MoveSummary) {
	for _, c := range counts {
		moves = append(moves, MoveSummary{Name: c.Name, Tried: c.Tried, Accepted: c.Accepted, Rejected: c.Rejected})
	}
	return moves
}

func (m Model) named(values []float64) Design {
	d := Design{}
	for i, p := range m.Design {
		d[p.Name] = values[i]
	}
	return d
}

// savedPaths copies the first path of the first few chains.
func savedPaths(m Model, c *rundir.Checkpoint) (paths []Path) {
	designs, positions, chains := c.Array(rundir.Designs), c.Array(rundir.Positions), 0
	for _, shard := range c.Shards {
		chains += shard.Chains
	}
	_, _, dt, _ := m.Dynamics.settings()
	frames, coordinates := positions.Shape[2], positions.Shape[3]
	design, values := make([]float64, designs.Width()), make([]float64, positions.Width())
	for i := range min(keptPaths, chains, positions.Shape[0]) {
		designs.Get(i, design)
		positions.Get(i, values)
		first := slices.Clone(values[:frames*coordinates])
		paths = append(paths, Path{Dim: m.Dim, Dt: dt, Design: m.named(design), Frames: slices.Collect(slices.Chunk(first, coordinates))})
	}
	return paths
}
