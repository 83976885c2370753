package partition

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/partition/basin"
	"github.com/designsamp/designsamp/designsamp/internal/partition/library"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

const (
	// A site runs for about siteFrames in A, but at least siteJourneys trajectories.
	siteFrames, siteJourneys = 4096, 16
	// The first fit has at least firstSites, and a look at the chains adds as many. No fit has over mostSites.
	firstSites, mostSites = 64, 1 << 16
	// basinShare of the error that the library may have keeps the two together near that.
	basinShare = 0.7
	// A change of the fit that tilts the designs' log weight by less than this needs no more warm-up.
	smallTilt = 0.2
)

// Sources returns trajectories from equilibrium in A for up to 16 designs, repeated
// to fill the lanes. Calling the result, which any goroutine may do, does the burn-in.
func (z *Normaliser) Sources(key random.Key, designs [][]float64) func() (*basin.Source, error) {
	own := z.Library.Machine
	rows, start := make([]simd.Row, len(own.Space)), make([]simd.Row, own.Coordinates)
	for lane := range simd.Lanes {
		p := designs[lane%len(designs)]
		simd.Scatter(rows, lane, p)
		simd.Scatter(start, lane, z.Library.StartAt(p))
	}
	return func() (*basin.Source, error) { return basin.NewSource(own.NewMachine(own.Context, key), rows, start) }
}

// FitBasin fits the sites of earlier, if that is not nil, together with at
// least n more, which take the designs in turn. Those with no known start in A are left out.
func (z *Normaliser) FitBasin(earlier *basin.Fit, settle int, designs [][]float64, n int) (*basin.Fit, error) {
	var sites []basin.Site
	if earlier != nil {
		sites = earlier.Sites
	}
	designs = slices.DeleteFunc(slices.Clone(designs), func(p []float64) bool { return z.Library.StartAt(p) == nil })
	if len(designs) == 0 {
		return earlier, cmp.Or(z.Library.Machine.Context.Err(), errors.New("no design has a known configuration in A"))
	}
	fresh := make([]basin.Site, simd.Blocks(n)*simd.Lanes)
	var sources []func() (*basin.Source, error)
	for first := 0; first < len(fresh); first += simd.Lanes {
		var row [][]float64
		for i := first; i < first+simd.Lanes; i++ {
			fresh[i].Design = designs[(len(sites)+i)%len(designs)]
			row = append(row, fresh[i].Design)
		}
		sources = append(sources, z.Sources(z.key.Sub("basin", len(sites)+first), row))
	}
	span := basin.Window(settle)
	journeys := float64(max(siteFrames/span.To, siteJourneys))
	err := parallel.Do(len(sources), z.threads, func(i int) error {
		s, err := sources[i]()
		if err == nil {
			err = s.Run(span, func(t *basin.Tally) bool { return t.Started < journeys })
		}
		for lane := 0; lane < simd.Lanes && err == nil; lane++ {
			fresh[i*simd.Lanes+lane].Tally = s.Tallies[lane]
		}
		return err
	})
	if err != nil {
		return earlier, err
	}
	return basin.NewFit(settle, slices.Concat(sites, fresh))
}

// MeasureBasin fits the basin over the whole design space, for paths that settle for so many frames.
func (z *Normaliser) MeasureBasin(settle int) error {
	m := z.Library.Machine
	rng := z.key.Sub("basin sites", 0).Rand()
	n := max(firstSites, basin.SitesNeeded(len(m.Space)))
	designs, err := m.AllowedDesigns(n, Tries, func() []float64 { return m.Space.Uniform(rng) })
	if err == nil {
		z.Basin, err = z.FitBasin(nil, settle, designs, n)
	}
	return err
}

// coverBasin adds sites where the chains have been, and reports whether that changed the fit enough to move them.
func (z *Normaliser) coverBasin(designs [][]float64) (moved bool, err error) {
	before := z.Basin
	if before == nil {
		return false, nil
	}
	z.Basin, err = z.FitBasin(before, before.Settle, designs, firstSites)
	if err != nil {
		return false, err
	}
	var changes []float64
	for _, p := range designs {
		changes = append(changes, float64(z.Power)*(z.Basin.At(p)-before.At(p)))
	}
	return stat.StdDev(changes, nil) > smallTilt, nil
}

func (z *Normaliser) basinErrors(designs [][]float64) []float64 {
	var influences []simd.Row
	for _, p := range designs {
		influences = append(influences, z.Basin.Influence(p))
	}
	return library.MeanErrors(designs, influences, z.Power)
}

func (z *Normaliser) refineBasin(designs [][]float64, wanted []float64) (err error) {
	for z.Basin != nil && err == nil {
		have := len(z.Basin.Sites)
		excess := excessOver(wanted, z.basinErrors(designs)) / (basinShare * basinShare)
		if excess <= 1 || have >= mostSites {
			break
		}
		size := min(int(float64(have)*min(margin*excess, mostGrowth)), mostSites)
		z.Basin, err = z.FitBasin(z.Basin, z.Basin.Settle, designs, size-have)
	}
	return err
}
