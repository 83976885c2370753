package draws

import "testing"

func TestALongRunIsThinnedEvenly(t *testing.T) {
	const params, chains, total = 2, 512, 9000
	s, batch := New(params, chains), make([]float64, params*chains)
	for draw := range total {
		for i := range batch {
			batch[i] = float64(draw*len(batch) + i)
		}
		s.Append(batch)
	}
	if s.Total != total || s.Stride != 8 || s.Len() != total/8 {
		t.Fatalf("kept %d of %d draws, with stride %d", s.Len(), s.Total, s.Stride)
	}
	for j, v := range s.Values[1][3] {
		if want := float64(8*j*params*chains + 3*params + 1); v != want {
			t.Fatalf("kept draw %d is %v, want %v", j, v, want)
		}
	}
}
