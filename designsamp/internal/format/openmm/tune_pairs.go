package openmm

import (
	"fmt"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// followPairs scales an atom's listed pairs, such as its 1-4 pairs, in whichever force they are.
func (t *Tuning) followPairs(q *quantity, atom int, was float64, holders []holder) error {
	for i, term := range t.Terms {
		var at map[string][]int
		var err error
		switch {
		case from(term, nonbondedForce) && term.Kind == system.Bond:
			at = map[string][]int{q.exception: exceptionsOf(term, q.exception, atom)}
		case from(term, customBondForce):
			at, err = t.customPairsOf(q, term, atom, holders)
		case custom(term) && (term.Kind == system.Compound || term.Kind == system.Global):
			err = t.checkCompound(q, term, atom, holders)
		}
		if err != nil {
			return err
		}
		for _, c := range term.Columns {
			if was == 0 && len(at[c.Name]) > 0 {
				return cannotFollow(term)
			}
			formula := fmt.Sprintf(q.scaling, c.Name, t.Param, was)
			t.vary(i, c.Name, formula, at[c.Name]...)
			// A pair of the atom with itself has its value twice.
			twice := slices.DeleteFunc(slices.Clone(at[c.Name]), func(k int) bool { return !selfBond(term.Tuples[k]) })
			t.vary(i, c.Name, formula, twice...)
		}
	}
	return nil
}

// exceptionsOf lists an atom's exceptions that have a value in a column, be it only by an offset.
func exceptionsOf(term system.Term, column string, atom int) (at []int) {
	for k, pair := range term.Tuples {
		if slices.Contains(pair, atom) && (values(term, column)[k] != 0 || checkFixed(term, column, k) != nil) {
			at = append(at, k)
		}
	}
	return at
}

// excluded returns the particles whose pair with an atom some holder leaves to another term.
func (t *Tuning) excluded(atom int, holders []holder) map[int]bool {
	others := map[int]bool{}
	for _, h := range holders {
		for _, pair := range t.Terms[h.term].Excluded {
			if slices.Contains(pair[:], atom) {
				others[pair[0]+pair[1]-atom] = true
			}
		}
	}
	return others
}

// customPairsOf lists, for each column of a custom bond force, the atom's bonds in which it holds the quantity.
// Only a bond that stands in for an excluded pair is followed: on any other pair it may be a term in its own right.
func (t *Tuning) customPairsOf(q *quantity, term system.Term, atom int, holders []holder) (map[string][]int, error) {
	p, err := newProbe(term, t.Globals, t.Groups)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", term, err)
	}
	at, excluded := map[string][]int{}, t.excluded(atom, holders)
	for k, pair := range term.Tuples {
		if !slices.Contains(pair, atom) {
			continue
		}
		columns, followed := p.pairColumns(q, k)
		standsIn := selfBond(pair) || excluded[pair[0]+pair[1]-atom]
		if !followed || columns != nil && !standsIn || columns == nil && t.copies(q, term, k, holders) {
			return nil, cannotFollow(term)
		}
		for _, column := range columns {
			at[column] = append(at[column], k)
		}
	}
	return at, nil
}

// pairColumns finds the columns of bond k to which the quantity's part of the energy is proportional.
// It sets each to zero in turn, and followed is false if some of that part is then left.
func (p probe) pairColumns(q *quantity, k int) (columns []string, followed bool) {
	n := p.tuple(k)
	// A hard core hides Coulomb's law at short range, which hides a soft core's tail at long range. So each is sought twice.
	for _, sought := range []*quantity{depths, charges, depths, charges} {
		for _, c := range namedFirst(sought, p.term.Columns) {
			if n[c.Name] == 0 {
				continue
			}
			part, proportional := p.share(n, c.Name)
			if !proportional || !belongs(sought, part, sought.pairNames.MatchString(c.Name)) {
				continue
			}
			n[c.Name] = 0
			if sought == q {
				columns = append(columns, c.Name)
			}
		}
	}
	stillActs := func(c system.Column) bool {
		part, _ := p.share(n, c.Name)
		return q.pairNames.MatchString(c.Name) && part(contact) != 0
	}
	return columns, !q.shows(p.curve(n)) && !slices.ContainsFunc(p.term.Columns, stillActs)
}

// namedFirst puts first the columns that have a usual name for the quantity.
func namedFirst(q *quantity, columns []system.Column) []system.Column {
	var named, others []system.Column
	for _, c := range columns {
		if q.pairNames.MatchString(c.Name) {
			named = append(named, c)
		} else {
			others = append(others, c)
		}
	}
	return append(named, others...)
}

// belongs reports whether a part of a pair's energy is that of the quantity alone.
// The name of its column decides for a part that is switched off, and for a reaction field's, which has no 1/r.
func belongs(q *quantity, part curve, named bool) bool {
	if q == charges {
		return (named || part.coulombic()) && !part.dispersive()
	}
	_, _, fits := part.lennardJones()
	off := part(contact) == 0 && part(2*contact) == 0
	return named && off || part.dispersive() && !part.coulombic() && (fits || part.power(longRange) == 6)
}

// holdsPairs reports whether a term holds the quantity for any listed pair.
func (t *Tuning) holdsPairs(q *quantity, term system.Term) bool {
	if !from(term, customBondForce) {
		return from(term, nonbondedForce) && term.Kind == system.Bond
	}
	p, err := newProbe(term, t.Globals, t.Groups)
	for k := 0; err == nil && k < len(term.Tuples); k++ {
		if columns, followed := p.pairColumns(q, k); columns != nil || !followed {
			return true
		}
	}
	return false
}

// copies reports whether a column that is not zero in tuple k resembles the values of the atoms at one
// place of each tuple, or those of the first and last atoms combined. Its zeros may be exclusions, and do not count.
func (t *Tuning) copies(q *quantity, term system.Term, k int, holders []holder) bool {
	all, places := t.everyAtom(holders), len(term.Tuples[k])
	for _, c := range term.Columns {
		var given []float64
		candidates := make([][]float64, places+1)
		for n, tuple := range term.Tuples {
			if c.Values[n] == 0 {
				continue
			}
			given = append(given, c.Values[n])
			for place, i := range tuple {
				candidates[place] = append(candidates[place], all[i])
			}
			candidates[places] = append(candidates[places], q.combine(all[tuple[0]], all[tuple[places-1]]))
		}
		like := func(wanted []float64) bool { return resembles(given, wanted) }
		if c.Values[k] != 0 && slices.ContainsFunc(candidates, like) {
			return true
		}
	}
	return false
}

// checkCompound fails if a compound or centroid bond of an atom seems to hold the quantity.
func (t *Tuning) checkCompound(q *quantity, term system.Term, atom int, holders []holder) error {
	p, err := newProbe(term, t.Globals, t.Groups)
	if err != nil {
		return fmt.Errorf("%s: %w", term, err)
	}
	named := q == charges && slices.ContainsFunc(term.Columns, func(c system.Column) bool {
		return q.pairNames.MatchString(c.Name)
	})
	inGroup := func(name string) bool { return slices.Contains(t.Groups[name], atom) }
	if term.Kind == system.Global && slices.ContainsFunc(word.FindAllString(term.Formula, -1), inGroup) {
		if named || q.shows(p.curve(p.tuple(0))) {
			return cannotFollow(term)
		}
	}
	for k, tuple := range term.Tuples {
		if slices.Contains(tuple, atom) && (named || q.shows(p.curve(p.tuple(k))) || t.copies(q, term, k, holders)) {
			return cannotFollow(term)
		}
	}
	return nil
}
