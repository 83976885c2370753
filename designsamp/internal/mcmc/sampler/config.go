package sampler

import (
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/mcmc/chain"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Config is a checked and complete description of a run.
type Config struct {
	Engine *dynamics.Engine
	chain.Target
	Key             random.Key
	Chains, Threads int

	// ESS and Moves are the targets, or zero. Thin is zero for automatic.
	ESS, Thin int
	Moves     int64

	// With Series, 1/Z comes from Booth's series, and with LogZ from that
	// function. Otherwise it comes from the library's average.
	Series *library.Series
	LogZ   func(p []float64) float64
	// References and LibrarySize are nil and zero for automatic.
	References  [][]float64
	LibrarySize int

	// FirstPath is nil for a search. FirstDesign is its design.
	FirstPath   [][]float64
	FirstDesign []float64
	// Paper, if set, is the only move made after the warm-up.
	Paper *chain.Move
}

// Used is the number of lanes of block i that count as chains.
func (c *Config) Used(i int) int { return min(c.Chains-i*chain.Lanes, chain.Lanes) }

// MovesEach is each chain's share of Moves, rounded up.
func (c *Config) MovesEach() int64 { return (c.Moves-1)/int64(c.Chains) + 1 }

// Bytes is the memory that the paths of the given number of chains take.
func (c *Config) Bytes(chains int) float64 {
	lanes := simd.Blocks(chains) * chain.Lanes
	return float64(lanes) * float64(2*c.L) * float64(c.Engine.Steps+1) * float64(2*c.Engine.Coordinates) * 8
}
