package stats

import "math"

// draw is a value and its index in the split chains laid end to end, or -1 if
// the split leaves it out.
type draw struct {
	value float64
	place int
}

// sortDraws returns all draws in rising order. The split takes the two halves
// of the last shortest draws of each chain.
func sortDraws(chains [][]float64, total, shortest int) []draw {
	all := make([]draw, 0, total)
	half, next := shortest/2, 0
	for _, c := range chains {
		for i, x := range c {
			d := draw{x, -1}
			if j := i - (len(c) - shortest); j >= 0 && (j < half || j >= shortest-half) {
				d.place = next
				next++
			}
			all = append(all, d)
		}
	}
	return radixSort(all)
}

// radixSort sorts by value, several times faster than comparisons do. The
// result may use the storage of a.
func radixSort(a []draw) []draw {
	const bits = 11 // six passes, with counts that fit the first cache
	const mask = 1<<bits - 1
	key := func(d draw) uint64 { // rises with the value
		b := math.Float64bits(d.value)
		return b ^ (uint64(int64(b)>>63) | 1<<63)
	}
	b := make([]draw, len(a))
	for shift := uint(0); shift < 64; shift += bits {
		var start [mask + 1]int
		for _, d := range a {
			start[key(d)>>shift&mask]++
		}
		if start[key(a[0])>>shift&mask] == len(a) {
			continue
		}
		sum := 0
		for i, n := range start {
			start[i] = sum
			sum += n
		}
		for _, d := range a {
			k := key(d) >> shift & mask
			b[start[k]] = d
			start[k]++
		}
		a, b = b, a
	}
	return a
}

func quantile(sorted []draw, p float64) float64 {
	at := p * float64(len(sorted)-1)
	i := int(at)
	lo, hi := sorted[i].value, sorted[min(i+1, len(sorted)-1)].value
	return lo + (at-float64(i))*(hi-lo)
}

// score is the normal score shared by the ties that follow below smaller draws
// among n: Φ⁻¹((rank − 3/8)/(n + 1/4)) at their average rank.
func score(below, ties, n int) float64 {
	rank := float64(below) + float64(ties+1)/2
	return math.Sqrt2 * math.Erfinv(2*(rank-0.375)/(float64(n)+0.25)-1)
}

// normalScores stores the score of each draw at its place.
func normalScores(scores []float64, sorted []draw) {
	for i := 0; i < len(sorted); {
		end := i + 1
		for end < len(sorted) && sorted[end].value == sorted[i].value {
			end++
		}
		z := score(i, end-i, len(sorted))
		for ; i < end; i++ {
			scores[sorted[i].place] = z
		}
	}
}

// foldedScores is normalScores for the distance from the median. Walking
// outwards from the middle yields the order without a second sort.
func foldedScores(scores []float64, sorted []draw) {
	n := len(sorted) // even
	median := (sorted[n/2-1].value + sorted[n/2].value) / 2
	distance := func(i int) float64 {
		if i < 0 || i >= n {
			return math.Inf(1)
		}
		return math.Abs(sorted[i].value - median)
	}
	for lo, hi := n/2, n/2; hi-lo < n; { // sorted[lo:hi] is done
		d := min(distance(lo-1), distance(hi))
		newLo, newHi := lo, hi
		for newLo > 0 && distance(newLo-1) == d {
			newLo--
		}
		for newHi < n && distance(newHi) == d {
			newHi++
		}
		z := score(hi-lo, newHi-newLo-(hi-lo), n)
		for ; lo > newLo; lo-- {
			scores[sorted[lo-1].place] = z
		}
		for ; hi < newHi; hi++ {
			scores[sorted[hi].place] = z
		}
	}
}
