package partition

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

// FewConfigurations is the effective number below which 1/Z is not to be trusted.
const FewConfigurations = 30

// Cover adds references where the chains have been, and reports whether Z changed enough to move them.
func (z *Normaliser) Cover(designs [][]float64) (bool, error) {
	moved, err := z.coverBasin(designs)
	if err != nil || !z.placesReferences() {
		return moved, err
	}
	before := len(z.Library.References)
	err = z.Library.Cover(designs, before+mostAdded)
	return moved || len(z.Library.References) > before, err
}

// The margin on a growth saves a second, small one. A larger factor would rest on too rough an error.
const margin, mostGrowth = 1.3, 16

// Grow adds configurations until excess, the library's variance over that
// wanted, is at most 1, or until the library can grow no more.
func (z *Normaliser) Grow(excess func() float64) error {
	for z.usesLibrary() && z.Size == 0 {
		factor := excess()
		if factor <= 1 {
			break
		}
		grew, err := z.Library.Grow(min(margin*factor, mostGrowth))
		if !grew || err != nil {
			return err
		}
	}
	return nil
}

// Refine grows the library until its error on each parameter's mean over the
// designs is under half of wanted, the error that the run will reach. It reports whether Z changed.
func (z *Normaliser) Refine(designs [][]float64, wanted []float64) (bool, error) {
	size, fit := z.Configurations(), z.Basin
	err := z.Grow(func() float64 { return excessOver(wanted, z.Library.Audit(designs, z.Power).Error) })
	if err == nil {
		err = z.refineBasin(designs, wanted)
	}
	return z.Configurations() != size || z.Basin != fit, err
}

// excessOver is the largest squared ratio of an error to half of that wanted.
func excessOver(wanted, errs []float64) (excess float64) {
	for i, e := range errs {
		if wanted[i] > 0 {
			excess = max(excess, 4*e*e/(wanted[i]*wanted[i]))
		}
	}
	return excess
}

// Examine fills in the evidence on Z, at sampled designs.
func (z *Normaliser) Examine(designs [][]float64, e *judge.Evidence) error {
	lib := z.Library
	e.LibraryError = make([]float64, len(lib.Machine.Space))
	if z.Basin != nil {
		e.LibraryError = z.basinErrors(designs)
		z.Basin.Examine(e)
	}
	if !z.usesLibrary() {
		return nil
	}
	audit := lib.Audit(designs, z.Power)
	if err := lib.Machine.Context.Err(); err != nil && lib.Whole() {
		return err
	}
	for i, more := range audit.Error {
		e.LibraryError[i] = math.Hypot(e.LibraryError[i], more)
	}
	e.Unsettled = !lib.Settled()
	e.Fewest = math.Inf(1)
	count := func(designs [][]float64, effective []float64) {
		few := floats.Count(func(n float64) bool { return n < FewConfigurations }, effective)
		e.Uncovered = max(e.Uncovered, float64(few)/float64(len(effective)))
		if i := floats.MinIdx(effective); effective[i] < e.Fewest {
			e.Fewest, e.Thinnest = effective[i], lib.Machine.Space.Format(designs[i])
		}
	}
	count(designs, audit.Effective)
	visited := estimate.Spread(designs, simd.Lanes)
	effective, err := lib.Reverse(visited)
	// A visit that was cut short finds no configurations, whatever the library is like.
	if err := cmp.Or(lib.Machine.Context.Err(), err); err != nil {
		return err
	}
	count(visited, effective)
	return nil
}

// Era is the size that a library had until each chain had made Until draws.
type Era struct {
	Size  int
	Until int64
}

// ErrorFactor scales the error of the last library to that of draws which were
// partly made with smaller ones. Each library holds the one before, so the
// covariance of the errors of two is the variance of the larger.
func ErrorFactor(earlier []Era, last Era) float64 {
	var variance, before float64
	for _, era := range append(slices.Clip(earlier), last) {
		share := float64(era.Until) / float64(last.Until)
		variance += (share*share - before*before) * float64(last.Size) / float64(era.Size)
		before = share
	}
	return math.Sqrt(variance)
}

// Configurations is the size of the library.
func (z *Normaliser) Configurations() int { return z.Library.Size() }
