// Package draws keeps the draws of a run in memory of bounded size.
package draws

import "slices"

// capacity is the most values that a store holds: 16 MiB.
const capacity = 1 << 21

// leastDraws is the room that each chain gets whatever the capacity, so that its diagnostics mean something.
const leastDraws = 256

// Store holds every Stride-th draw of each chain. Stride doubles whenever the
// store is full, so a run of any length fits.
type Store struct {
	// Values is indexed by parameter, chain and kept draw.
	Values [][][]float64
	// Total is the number of draws that each chain has offered.
	Total, Stride int64
}

// New returns an empty store for at least one parameter.
func New(params, chains int) *Store {
	s := &Store{Values: make([][][]float64, params), Stride: 1}
	for i := range s.Values {
		s.Values[i] = make([][]float64, chains)
	}
	return s
}

// Len is the number of draws kept for each chain.
func (s *Store) Len() int { return len(s.Values[0][0]) }

// Append takes whole draws, ordered by draw, then chain, then parameter.
func (s *Store) Append(batch []float64) {
	params, chains := len(s.Values), len(s.Values[0])
	most := max(capacity/(params*chains), leastDraws) &^ 1 // even, to halve exactly
	for draw := range slices.Chunk(batch, params*chains) {
		due := s.Total%s.Stride == 0
		s.Total++
		if !due {
			continue
		}
		if s.Len() == most {
			s.halve()
		}
		for i, v := range draw[:params*chains] {
			kept := &s.Values[i%params][i/params]
			*kept = append(*kept, v)
		}
	}
}

func (s *Store) halve() {
	s.Stride *= 2
	for _, chains := range s.Values {
		for c, kept := range chains {
			for i := range len(kept) / 2 {
				kept[i] = kept[2*i]
			}
			chains[c] = kept[:len(kept)/2]
		}
	}
}

// Designs returns up to n designs, spread over the chains and the run. A design
// is the first params values of a draw.
func (s *Store) Designs(n, params int) [][]float64 {
	chains := len(s.Values[0])
	designs := make([][]float64, min(n, chains*s.Len()))
	for i := range designs {
		for _, values := range s.Values[:params] {
			designs[i] = append(designs[i], values[i%chains][s.Len()-1-i*s.Len()/len(designs)])
		}
	}
	return designs
}
