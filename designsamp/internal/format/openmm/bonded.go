package openmm

import (
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	spring = "k_/2*(r - length_)^2"
	// length and height name a bond's length at rest and a torsion's height, and order its periodicity.
	length, height, order = "length_", "k_", "n_"
)

func (r *reader) bonds(e *element) {
	items := e.list("Bonds")
	r.add(system.Term{
		Kind: system.Bond, Formula: spring, Tuples: r.tuples(items, 2), Kept: true,
		Columns: []system.Column{column("k_", items, "k"), column(length, items, "d")},
	}, e.flag("usesPeriodic"))
}

func (r *reader) angles(e *element) {
	items := e.list("Angles")
	r.add(system.Term{
		Kind: system.Angle, Formula: "k_/2*(theta - angle_)^2", Tuples: r.tuples(items, 3), Kept: true,
		Columns: []system.Column{column("k_", items, "k"), column("angle_", items, "a")},
	}, e.flag("usesPeriodic"))
}

func (r *reader) torsions(e *element) {
	const mostPeriods = 1000
	items := e.list("Torsions")
	periods := system.Column{Name: order}
	for _, item := range items {
		periods.Values = append(periods.Values, float64(item.between("periodicity", -mostPeriods, mostPeriods)))
	}
	r.add(system.Term{
		Kind: system.Dihedral, Formula: "k_*(1 + cos(n_*theta - phase_))", Tuples: r.tuples(items, 4),
		Columns: []system.Column{column(height, items, "k"), periods, column("phase_", items, "phase")},
	}, e.flag("usesPeriodic"))
}

func (r *reader) ryckaertBellemans(e *element) {
	items := e.list("Torsions")
	t := system.Term{
		Kind: system.Dihedral, Tuples: r.tuples(items, 4),
		Formula: "c0_ + u*(c1_ + u*(c2_ + u*(c3_ + u*(c4_ + u*c5_)))); u = -cos(theta)",
	}
	for _, name := range []string{"c0", "c1", "c2", "c3", "c4", "c5"} {
		t.Columns = append(t.Columns, column(name+"_", items, name))
	}
	r.add(t, e.flag("usesPeriodic"))
}

// torsionMaps makes a term of each CMAP that is used.
func (r *reader) torsionMaps(e *element) {
	grids, periodic := e.list("Maps"), e.flag("usesPeriodic")
	tuples := map[int][][]int{}
	for _, item := range e.list("Torsions") {
		i := item.between("map", 0, len(grids)-1)
		tuples[i] = append(tuples[i], slices.Concat(r.tuple(item, "a", 4), r.tuple(item, "b", 4)))
	}
	for i, grid := range grids {
		r.add(system.Term{
			Kind: system.Compound, Formula: "cmap(dihedral(0, 1, 2, 3), dihedral(4, 5, 6, 7))", Tuples: tuples[i],
			Tables: map[string]system.Tabulated{"cmap": torsionMap(grid)},
		}, periodic)
	}
}

// torsionMap reads a grid over a turn of both angles, and closes it with its first row and column.
func torsionMap(e *element) system.Tabulated {
	n := e.between("size", 2, maxElements)
	energies := column("", e.items(), "e").Values
	if len(energies) != n*n {
		e.failf("a map of size %d has %d energies, not %d", n, n*n, len(energies))
		return system.Tabulated{}
	}
	t := system.Tabulated{
		Size: []int{n + 1, n + 1}, Min: []float64{0, 0}, Max: []float64{2 * math.Pi, 2 * math.Pi}, Periodic: true,
	}
	for j := range n + 1 {
		row := energies[j%n*n:][:n]
		t.Values = append(append(t.Values, row...), row[0])
	}
	return t
}

// values are those of a term's column, or nil.
func values(t system.Term, name string) []float64 {
	for _, c := range t.Columns {
		if c.Name == name {
			return c.Values
		}
	}
	return nil
}
