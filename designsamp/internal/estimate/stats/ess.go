package stats

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// directLags is the number of lags that together cost about as much as a
// Fourier transform, which gives them all.
const directLags = 256

// effectiveSize returns the effective size of the mean of equally long chains.
// It sums autocorrelations in pairs while the pairs stay positive, and forces
// them to fall: Geyer's initial monotone sequence.
func effectiveSize(chains [][]float64) float64 {
	n := len(chains[0])
	total := float64(n * len(chains))
	means, within, pooled := variances(chains)
	if pooled == 0 {
		return total
	}
	if n < 5 { // too short for a second pair of lags
		return total / max(1, float64(n)*(1-within/pooled))
	}
	cov := newAutocovariance(chains, means)
	rho := func(lag int) float64 { return 1 - (within-cov.at(lag))/pooled }

	tau, ceiling := -1.0, math.Inf(1)
	even, odd := 1.0, rho(1)
	for lag := 2; lag < n-2 && even+odd > 0; lag += 2 {
		ceiling = min(ceiling, even+odd)
		tau += 2 * ceiling
		even, odd = rho(lag), rho(lag+1)
	}
	if even > 0 || even+odd >= 0 {
		tau += even
	}
	return total / max(tau, 1/math.Log10(total))
}

// autocovariance gives the autocovariance averaged over chains, on demand.
type autocovariance struct {
	centred [][]float64
	sums    []float64 // at every lag, once a long one is asked for
}

func newAutocovariance(chains [][]float64, means []float64) *autocovariance {
	n := len(chains[0])
	flat := make([]float64, n*len(chains))
	a := &autocovariance{centred: make([][]float64, len(chains))}
	for i, c := range chains {
		a.centred[i] = flat[i*n : (i+1)*n]
		for j, x := range c {
			a.centred[i][j] = x - means[i]
		}
	}
	return a
}

func (a *autocovariance) at(lag int) float64 {
	n := len(a.centred[0])
	sum := 0.0
	if lag < directLags {
		for _, c := range a.centred {
			sum += floats.Dot(c[:n-lag], c[lag:])
		}
	} else {
		if a.sums == nil {
			a.transform()
		}
		sum = a.sums[lag]
	}
	return sum / float64(n*len(a.centred))
}

// transform fills in sums from the chains' total power spectrum.
func (a *autocovariance) transform() {
	size := 1 << bits.Len(uint(2*len(a.centred[0])-1))
	fft := fourier.NewFFT(size)
	padded := make([]float64, size)
	spectrum, power := make([]complex128, size/2+1), make([]complex128, size/2+1)
	for _, c := range a.centred {
		copy(padded, c)
		for k, z := range fft.Coefficients(spectrum, padded) {
			power[k] += complex((real(z)*real(z)+imag(z)*imag(z))/float64(size), 0)
		}
	}
	a.sums = fft.Sequence(padded, power)
}
