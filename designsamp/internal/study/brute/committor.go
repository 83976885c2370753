package brute

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
)

// Shots counts where the trajectories from one configuration went first.
type Shots struct {
	// ToA also counts those that ended in a rival.
	ToA, ToB int
	// Undecided reached neither state in time, or a value that is not finite.
	Undecided int
}

// Shoot adds rows × 16 trajectories from x with thermal momenta, each until it
// is in a state, or for the given steps.
func (shots *Shots) Shoot(m *dynamics.Machine, p, x []float64, rows, steps int) error {
	const chunk = 32 // steps between looks, so that few are wasted on shots that have ended
	design := dynamics.Rows(p)
	path := m.NewPath(chunk + 1)
	states := make([]simd.Row, chunk)
	for range rows {
		simd.Broadcast(path.X(0), x)
		m.Launch(path, design)
		var ends [lanes]dynamics.State
		for done := 0; done < steps && slices.Contains(ends[:], dynamics.Between) && !m.Cancelled(); done += chunk {
			m.Grow(path, 1, 1, chunk, design)
			m.Watch(states, path, 0, design)
			for lane := range ends {
				for j := 0; j < chunk && ends[lane] == dynamics.Between; j++ {
					ends[lane] = dynamics.State(states[j][lane])
				}
			}
			copy(path.Frames(0, 2), path.Frames(chunk, 2))
		}
		for _, end := range ends {
			switch end {
			case dynamics.InA, dynamics.InRival:
				shots.ToA++
			case dynamics.InB:
				shots.ToB++
			default:
				shots.Undecided++
			}
		}
	}
	return m.Context.Err()
}
