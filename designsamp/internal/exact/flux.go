package exact

import "math"

// FluxShare returns the part of the reactive flux that passes a gate. before is a region that holds A and not B, whose
// edge is a dividing line clear of both, and gate holds a piece of that line.
//
// The net flux between two cells is their equilibrium flow times the rise of the committor (Metzner, Schütte and
// Vanden-Eijnden). Where few paths circle the gate's end, its part is the share of the transitions that pass the gate.
func (p Plane) FluxShare(before, gate func(x, y float64) bool) float64 {
	g := p.grid()
	q := g.reaches(p.InB)
	var through, total float64
	for i := range g.energy {
		x, y := g.centre(i)
		if !before(x, y) {
			continue
		}
		for _, step := range [][2]int{{-1, 0}, {1, 0}, {0, -1}, {0, 1}} {
			column, row := i%g.Points+step[0], i/g.Points+step[1]
			j := row*g.Points + column
			if min(column, row) < 0 || max(column, row) >= g.Points || before(g.centre(j)) {
				continue
			}
			dx, dy := float64(step[0])*g.dx, float64(step[1])*g.dy
			flow := math.Exp(-(g.energy[i]+g.energy[j])/2) / (dx*dx + dy*dy)
			flux := flow * (q[j] - q[i])
			total += flux
			if gate(x+dx/2, y+dy/2) {
				through += flux
			}
		}
	}
	return through / total
}
