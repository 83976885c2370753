// Package exact computes answers without sampling, for tests to compare with.
package exact

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
)

// Lengths in units of σ, the standard deviation of one step.
const (
	spacing = 0.6 // of the grid: the trapezoid rule's error on a Gaussian is then e^(−2π²/0.36)
	reach   = 12  // of the transition kernel, which is e⁻⁷² there
)

// Brownian is a particle on a line that moves by the Euler-Maruyama rule,
// x′ = x + Force(x) Dt/Friction + σξ with σ² = 2 KT Dt/Friction.
//
// After one step the density is smooth on the scale σ, so the trapezoid rule on
// a coarse grid propagates it with an exponentially small error, provided Force
// is smooth too. The edges of the states enter only the first step, by
// Gauss-Legendre quadrature, and the last, by the error function.
type Brownian struct {
	// U is the potential energy, and Force is −U′.
	U, Force         func(x float64) float64
	KT, Friction, Dt float64
	Steps            int
	// The states are intervals, whose ends may be infinite.
	AMin, AMax, BMin, BMax float64
	// Lo and Hi bound the grid. Paths that leave it are lost, so the density
	// must be negligible there, also that of the reactive paths.
	Lo, Hi float64
}

// Probability returns the probability of being in B after Steps steps from the
// Boltzmann distribution in A.
func (b Brownian) Probability() float64 { return b.Curve()[b.Steps] }

// Curve returns that probability after 0, 1, ..., Steps steps.
func (b Brownian) Curve() []float64 {
	curve := make([]float64, b.Steps+1)
	logZ := b.LogZ()
	if lo, hi := max(b.AMin, b.BMin), min(b.AMax, b.BMax); lo < hi {
		_, logMass := b.boltzmann(lo, hi)
		for _, m := range logMass {
			curve[0] += math.Exp(m - logZ)
		}
	}
	x, mass := b.boltzmann(b.AMin, b.AMax)
	for i, m := range mass {
		mass[i] = math.Exp(m - logZ)
	}
	grid := floats.Span(make([]float64, 2+int((b.Hi-b.Lo)/(spacing*b.sigma()))), b.Lo, b.Hi)
	weight := slices.Repeat([]float64{(b.Hi - b.Lo) / float64(len(grid)-1)}, len(grid))
	rows := b.transitions(x, grid, weight)
	for t := 1; t <= b.Steps; t++ {
		if t == 2 {
			rows = b.transitions(grid, grid, weight)
		}
		next := make([]float64, len(grid))
		for i, r := range rows {
			curve[t] += mass[i] * r.toB
			floats.AddScaled(next[r.first:][:len(r.toGrid)], mass[i], r.toGrid)
		}
		mass = next
	}
	return curve
}

// LogZ returns ln ∫ exp(−U/KT) dx over A.
func (b Brownian) LogZ() float64 {
	_, logMass := b.boltzmann(b.AMin, b.AMax)
	return floats.LogSumExp(logMass)
}

func (b Brownian) sigma() float64 { return math.Sqrt(2 * b.KT * b.Dt / b.Friction) }

// boltzmann returns quadrature nodes from lo to hi, and ln(weight × exp(−U/KT)).
func (b Brownian) boltzmann(lo, hi float64) (x, logMass []float64) {
	x, weight := b.quadrature(lo, hi)
	for i, at := range x {
		logMass = append(logMass, math.Log(weight[i])-b.U(at)/b.KT)
	}
	return x, logMass
}

// quadrature returns ascending Gauss-Legendre nodes from lo to hi, and their weights.
func (b Brownian) quadrature(lo, hi float64) (x, weight []float64) {
	var nodes, weights [8]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	slices.Sort(nodes[:]) // the weights are symmetric
	lo, hi = max(lo, b.Lo), min(hi, b.Hi)
	panels := math.Ceil((hi - lo) / b.sigma())
	width := (hi - lo) / panels
	for p := range int(panels) {
		for j, node := range nodes {
			x = append(x, lo+(float64(p)+node)*width)
			weight = append(weight, weights[j]*width)
		}
	}
	return x, weight
}

// row holds the probabilities of one step from a point: into B, and to the grid
// points from first on.
type row struct {
	toB    float64
	first  int
	toGrid []float64
}

// transitions returns a row for each of from, given an ascending grid and its quadrature weights.
func (b Brownian) transitions(from, grid, weight []float64) []row {
	sigma := b.sigma()
	index := func(x float64) int { return sort.SearchFloat64s(grid, x) }
	rows := make([]row, len(from))
	for i, x := range from {
		mean := x + b.Force(x)*b.Dt/b.Friction
		r := &rows[i]
		r.toB = normalMass((b.BMin-mean)/sigma, (b.BMax-mean)/sigma)
		r.first = index(mean - reach*sigma)
		r.toGrid = make([]float64, index(mean+reach*sigma)-r.first)
		for j := range r.toGrid {
			z := (grid[r.first+j] - mean) / sigma
			r.toGrid[j] = math.Exp(-z*z/2) * weight[r.first+j] / (sigma * math.Sqrt(2*math.Pi))
		}
	}
	return rows
}

// normalMass returns Φ(hi) − Φ(lo), accurately in both tails.
func normalMass(lo, hi float64) float64 {
	if hi < 0 {
		lo, hi = -hi, -lo
	}
	return (math.Erfc(lo/math.Sqrt2) - math.Erfc(hi/math.Sqrt2)) / 2
}
