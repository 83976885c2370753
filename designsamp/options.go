package designsamp

import (
	"math/rand/v2"
	"time"
)

// Options controls Sample and the helpers built on it. The zero value is a
// self-tuning run to an effective sample size of 2,000.
type Options struct {
	// L is the power of the rate constant, or with Model.TObs of the reaction
	// probability, 1 to 256. The default is 1.
	L int
	// Seed selects the random numbers. The same seed, shard and chain count
	// give the same draws for any number of threads and any back end, with one
	// build on processors that have fused multiply-add (FMA). Without FMA, or on
	// another architecture, the draws differ; their distribution does not.
	Seed uint64
	// Shard selects one of the seed's disjoint sets of random streams.
	Shard int
	// Chains is the number of Markov chains. The default is 16 for each core.
	Chains int
	// Threads is the most cores to use. The default is all.
	Threads int
	// Backend is "avx512", "avx2", "neon" or "portable". The default
	// is $DESIGNSAMP_BACKEND, or else the fastest that the machine runs.
	Backend string

	// ESS stops the run when every parameter has this effective sample size.
	// The default is 2,000, or no target if Moves is set.
	ESS int
	// Moves stops the run after this many trial moves over all chains, after
	// warm-up, rounded up to a whole number for each chain.
	Moves int64
	// TimeLimit stops the run after this long. The warm-up takes at most half.
	TimeLimit time.Duration
	// Thin is the number of moves that a chain makes between draws. The default
	// is about a third of the correlation time.
	Thin int

	// Precision is the relative standard error that Rate and the other answers
	// run to, from 0.0001 to 0.25. The default is 0.02.
	Precision float64
	// MergedPrecision is that of the total, if this answer is one of several shards.
	// A Thermostat with no Dt gets a time step to suit it. The default is Precision.
	MergedPrecision float64
	// Method forces a way of finding absolute rates. The default is the cheapest that will do.
	// Landscape takes it for its anchor, and leaves slow designs to path sampling whatever it is.
	Method Method
	// Points is the number of values that Landscape gives a continuous
	// parameter, 2 to 101. The default is 11, or 6 with two parameters.
	Points int

	// Of is a formula of the rates and parameters, such as "C" or "B/(B + C)", for Landscape
	// and Sensitivity. It sees each product's rate constant by its name, so TObs plays no part.
	Of string

	// Paper runs the paper's one move with Model.Paper's settings, untuned.
	// Its paths have a fixed length, so Sample then needs Model.TObs.
	Paper bool
	// OneRoute skips the search for other routes, and for other basins of A. Set
	// it only if you know that there are none: nothing then warns of them. Paper never searches.
	OneRoute bool
	// Reciprocal says how 1/Z is obtained. The default is AverageZ, or BoothZ
	// with Paper.
	Reciprocal Reciprocal
	// Library overrides the automatic choices behind 1/Z.
	Library LibraryOptions
	// Proposal replaces the tuned design step.
	Proposal Proposal
	// FirstPath starts the chains from this path from A to B, in place of a
	// search. Its frames are interpolated to the model's number of steps.
	FirstPath Path

	// Dir is a directory that Sample keeps the run in. With the same model and
	// options, Sample resumes the run there, extends it to a larger ESS or Moves,
	// or returns it at once if it is finished. It refuses any other run's directory.
	// Rate and the other answers keep their finished pieces there, and resume likewise.
	Dir string
	// Cache is a folder in which each call picks its own Dir, by the model, the question and
	// the options. So a call that was made before returns at once, and a changed one starts afresh.
	// [ListCache] shows what it holds.
	Cache string
	// Checkpoint is the time between checkpoints in Dir. The default is 30 seconds,
	// or as much longer as keeps their cost under 1%.
	Checkpoint time.Duration

	// Progress receives reports in place of the progress bar, which is drawn in notebooks
	// and terminals. If standard error is a pipe or a file, long work writes a line there now and then.
	Progress func(Progress)
}

// Proposal draws a new design into to, which holds a copy of from, and returns
// ln q(from|to) − ln q(to|from): zero for a symmetric step. It must take its
// random numbers from rng, and is called from several goroutines at once.
type Proposal func(rng *rand.Rand, from, to []float64) (logRatio float64)

// Progress is a report on work under way.
type Progress struct {
	// Stage names the current part of the work, such as "warm-up".
	Stage string
	// Fraction is the share of the stage that is done, from 0 to 1. It
	// falls if the stage starts again, or needs more work than was estimated.
	Fraction float64
}

// Reciprocal is a treatment of the factor 1/Z in the acceptance ratio.
type Reciprocal string

// The treatments of 1/Z. TruncatedZ and IgnoredZ are biased, and exist for
// comparison; a run that uses them carries a warning.
const (
	// AverageZ is the reciprocal of the library's average. Its chain has the
	// same stationary distribution as that of BoothZ, without the noise.
	AverageZ Reciprocal = "average"
	// BoothZ is Booth's unbiased series, ended by roulette.
	BoothZ Reciprocal = "booth"
	// TruncatedZ is Booth's series cut after LibraryOptions.Terms terms.
	TruncatedZ Reciprocal = "truncated"
	// ExactZ calls Model.LogZ.
	ExactZ Reciprocal = "exact"
	// IgnoredZ leaves the factor out.
	IgnoredZ Reciprocal = "ignored"
)

// LibraryOptions describes the library of reference configurations behind 1/Z.
type LibraryOptions struct {
	// References are the designs to sample configurations at. The default is
	// as many as the design space needs, combined by MBAR.
	References []Design
	// Size is the number of configurations for each reference. The default
	// grows until the library's error is below the run's.
	Size int
	// Roulette is the parameter R of Booth's series, between 0 and 1. The default is 0.75.
	Roulette float64
	// Terms is the length of the series for TruncatedZ.
	Terms int
	// FixedOffset adds the constant Offset to the reference energy, as the
	// paper does. The default is an offset for each design that keeps every
	// term of the series in [0, 1).
	FixedOffset bool
	Offset      float64
}
