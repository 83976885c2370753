// Package mbar combines samples from several states by the multistate Bennett
// acceptance ratio of Shirts and Chodera, J. Chem. Phys. 129, 124105 (2008).
//
// The free energies f minimise the convex function
//
//	Σᵢ ln Σₖ nₖ exp(fₖ − uₖᵢ) − Σₖ nₖ fₖ.
package mbar

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// ErrNoOverlap means that the samples do not fix some free energy to 2 kT.
var ErrNoOverlap = errors.New("the states do not overlap")

// Solve returns the reduced free energy f[k] = −ln(Zₖ/Z₀) of each state, and
// logDen[i] = ln Σₖ n[k] exp(f[k] − u[k][i]) for each sample. Any other state
// then has Z/Z₀ = Σᵢ exp(−u(i) − logDen[i]).
//
// u[k][i] is the reduced energy of pooled sample i in state k, and may be +Inf.
// n[k] is the number of samples drawn from state k, and may be zero. The order
// of the samples does not matter.
func Solve(u [][]float64, n []int) (f, logDen []float64, err error) {
	if err := check(u, n); err != nil {
		return nil, nil, err
	}
	var p problem
	for k := range u {
		if n[k] > 0 {
			p.states = append(p.states, k)
			p.u = append(p.u, u[k])
			p.n = append(p.n, float64(n[k]))
		}
	}
	best, err := p.minimise(p.guess())
	if err != nil {
		return nil, nil, err
	}

	f, logDen = make([]float64, len(u)), best.logDen
	for j, k := range p.states {
		f[k] = best.f[j]
	}
	for k := range u {
		if n[k] == 0 {
			terms := floats.AddTo(make([]float64, len(logDen)), u[k], logDen)
			floats.Scale(-1, terms)
			f[k] = -floats.LogSumExp(terms)
		}
	}
	origin := f[0]
	floats.AddConst(-origin, f)
	floats.AddConst(-origin, logDen)
	return f, logDen, nil
}

func check(u [][]float64, n []int) error {
	if len(u) == 0 || len(n) != len(u) {
		return fmt.Errorf("mbar: energies for %d states and counts for %d", len(u), len(n))
	}
	total := 0
	for _, count := range n {
		total += count
	}
	if total == 0 || slices.Min(n) < 0 {
		return fmt.Errorf("mbar: the sample counts %v are all zero or one is negative", n)
	}
	possible := make([]bool, total)
	for k, row := range u {
		if len(row) != total {
			return fmt.Errorf("mbar: state %d has %d energies for %d samples", k, len(row), total)
		}
		finite := 0
		for i, e := range row {
			if !(e >= -math.MaxFloat64) {
				return fmt.Errorf("mbar: sample %d has energy %v in state %d", i, e, k)
			}
			if e <= math.MaxFloat64 {
				finite++
				possible[i] = possible[i] || n[k] > 0
			}
		}
		if finite < max(n[k], 1) {
			return fmt.Errorf("%w: only %d samples have a finite energy in state %d", ErrNoOverlap, finite, k)
		}
	}
	if i := slices.Index(possible, false); i >= 0 {
		return fmt.Errorf("mbar: sample %d has infinite energy in every sampled state", i)
	}
	return nil
}
