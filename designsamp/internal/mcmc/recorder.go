package mcmc

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
)

// recorder gathers the first few gauges of every chain, through one round.
type recorder struct {
	team    Team
	subject Tunable
	width   int
	// rows holds, by block, width rows for each observation.
	rows  [][]simd.Row
	batch []float64
}

func newRecorder(team Team, subject Tunable, width int) *recorder {
	return &recorder{team: team, subject: subject, width: width, rows: make([][]simd.Row, team.Blocks())}
}

// Advance implements Goal.
func (r *recorder) Advance(_ Subject, block int, s Schedule, end int64) error {
	n := s.Looks(end) * r.width
	r.rows[block] = slices.Grow(r.rows[block], n)[:n]
	return r.subject.Trace(block, s, end, slices.Collect(slices.Chunk(r.rows[block], r.width)))
}

// collect returns the round's draws in the order of Store.Append. They are valid until the next call.
func (r *recorder) collect() []float64 {
	r.batch = r.batch[:0]
	for at := 0; at < len(r.rows[0]); at += r.width {
		for block, rows := range r.rows {
			for lane := range r.team.Used(block) {
				for i := range r.width {
					r.batch = append(r.batch, rows[at+i][lane])
				}
			}
		}
	}
	for block := range r.rows {
		r.rows[block] = r.rows[block][:0]
	}
	return r.batch
}

// Reader observes the first Width gauges alone, so the chains need not wait for each other.
type Reader struct {
	Subject Tunable
	Width   int
	Read    func(block int, gauges []simd.Row)
}

func (r *Reader) advance(block int, s Schedule, end int64) error {
	looks := slices.Collect(slices.Chunk(make([]simd.Row, s.Looks(end)*r.Width), r.Width))
	if err := r.Subject.Trace(block, s, end, looks); err != nil {
		return err
	}
	for _, gauges := range looks {
		r.Read(block, gauges)
	}
	return nil
}
