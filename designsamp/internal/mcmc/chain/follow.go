package chain

import (
	"errors"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// ErrUnnatural means that no natural path was found near a given one.
var ErrUnnatural = errors.New("no natural trajectory was found near the given first path; " +
	"give one nearer to the real transition, or none, to have one searched for")

// Follow starts the chains from the straight lines between frames, spread
// evenly over the observation time, under the block's designs. It then shoots
// until nothing is left of the noise that such a path would need.
func (b *Block) Follow(frames [][]float64) error {
	m, p := b.Machine, b.Paths[0]
	for j := range m.Steps + 1 {
		t := float64(j) * float64(len(frames)-1) / float64(m.Steps)
		k := min(int(t), len(frames)-2)
		for i := range p.X(j) {
			p.X(j)[i] = simd.Fill(frames[k][i] + (t-float64(k))*(frames[k+1][i]-frames[k][i]))
		}
	}
	return b.improveFirst(b.relax)
}

const (
	// forgotten is the renewal that makes a path natural: under 1% (e^−5) of its first noise is left.
	forgotten = 5
	// patience bounds the moves spent on a path that may have no natural neighbour.
	patience = 4000
)

// relax shoots until half of the paths are natural, and copies those over the rest.
func (b *Block) relax() error {
	kinds := [...]Kind{TwoWayCrossing, Forward, TwoWayCrossing, Backward}
	alphas := [...]float64{0, 0.7, 0.95} // bold to timid, since nothing is tuned yet
	var renewed Row                      // minus the log of the share of the first noise that is left
	natural := 0
	for i := 0; i < patience && natural < Lanes/2; i++ {
		mv := Move{Kind: kinds[i%len(kinds)], To: 1}
		for lane := range mv.Alpha {
			mv.Alpha[lane] = alphas[b.Machine.Rand.IntN(len(alphas))]
		}
		o, err := b.Do(&mv)
		if err != nil {
			return err
		}
		for lane, v := range o.Verdict {
			if v == Accepted && mv.Kind == TwoWayCrossing && renewed[lane] <= forgotten {
				renewed[lane] -= math.Log(mv.Alpha[lane])
				if renewed[lane] > forgotten {
					natural++
				}
			}
		}
	}
	if natural == 0 {
		return ErrUnnatural
	}
	b.cull(renewed, forgotten)
	return nil
}
