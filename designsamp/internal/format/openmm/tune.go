package openmm

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Tuning makes numbers of a force field into one design parameter.
type Tuning struct {
	// Terms are those of the model. They are replaced, never changed in place.
	Terms []system.Term
	// Param is the parameter's name.
	Param string
	// Was holds the numbers that it has replaced.
	Was []float64
}

const useGlobal = "give it a global parameter in OpenMM, and name that in Model.Design"

// vary gives a term's column a formula at some indices.
func (t *Tuning) vary(term int, name, formula string, at ...int) error {
	columns := slices.Clone(t.Terms[term].Columns)
	for k, c := range columns {
		if c.Name == t.Param {
			return fmt.Errorf("%s has a parameter of its own called %s; choose another name", t.Terms[term].Name, t.Param)
		}
		if c.Name == name {
			columns[k].Changes = append(slices.Clip(c.Changes), system.Change{Formula: formula, At: at})
		}
	}
	t.Terms = slices.Clone(t.Terms)
	t.Terms[term].Columns = columns
	return nil
}

// replace puts the parameter in the place of one value of a column.
func (t *Tuning) replace(term int, name string, at int) error {
	for _, c := range t.Terms[term].Columns {
		covers := func(change system.Change) bool { return slices.Contains(change.At, at) }
		if c.Name == name && slices.ContainsFunc(c.Changes, covers) {
			return errors.New("it already varies with a parameter")
		}
	}
	return t.vary(term, name, t.Param, at)
}

// perParticle reports whether a term has that column, with a value for the atom.
func perParticle(t system.Term, name string, atom int) bool {
	return (t.Kind == system.Pair || t.Kind == system.External) && atom < len(values(t, name))
}

// Charge replaces an atom's charge: in pairs, in implicit solvent, and in proportion in its exceptions.
func (t *Tuning) Charge(atom int) error {
	var found []float64
	for i, term := range t.Terms {
		names := []string{charge, "charge", "q"} // ours, and those of OpenMM's custom forces
		k := slices.IndexFunc(names, func(name string) bool { return perParticle(term, name, atom) })
		if k < 0 && from(term, customGBForce) {
			return fmt.Errorf("%s has no parameter called charge or q; %s", term.Name, useGlobal)
		}
		if k < 0 {
			continue
		}
		found = append(found, values(term, names[k])[atom])
		if err := t.replace(i, names[k], atom); err != nil {
			return err
		}
	}
	was, err := t.agreed(found)
	if err != nil {
		return err
	}
	return t.follow(atom, was, "%s*%s/%v", func(term system.Term) string {
		if from(term, nonbondedForce) {
			return chargeProduct
		}
		return ""
	})
}

// agreed returns the one value that all terms gave an atom.
func (t *Tuning) agreed(found []float64) (float64, error) {
	switch {
	case found == nil:
		return 0, errors.New("no force gives it one; " + useGlobal)
	case slices.Min(found) != slices.Max(found):
		return 0, fmt.Errorf("the forces give it different values, from %g to %g; %s",
			slices.Min(found), slices.Max(found), useGlobal)
	}
	t.Was = append(t.Was, found[0])
	return found[0], nil
}

// follow scales an atom's exceptions, in the column that columnOf names for a Bond
// term. The format takes that column, the parameter, and the value that it replaces.
func (t *Tuning) follow(atom int, was float64, format string, columnOf func(system.Term) string) error {
	for i, term := range t.Terms {
		name := columnOf(term)
		if term.Kind != system.Bond || values(term, name) == nil {
			continue
		}
		if was == 0 {
			return errors.New("it is zero, so the file does not tell how its 1-4 pairs would follow; " +
				"make it small but not zero in the force field")
		}
		var at []int
		for k, pair := range term.Tuples {
			if slices.Contains(pair, atom) && values(term, name)[k] != 0 {
				at = append(at, k)
			}
		}
		if at == nil {
			continue
		}
		if err := t.vary(i, name, fmt.Sprintf(format, name, t.Param, was), at...); err != nil {
			return err
		}
	}
	return nil
}

const (
	// tabulatedPairs and tabulated14 are how OpenMM writes Lennard-Jones terms that have pair-specific
	// values, as CHARMM's do. The first gets the column depthFactor once a depth is tuned.
	tabulatedPairs = "acoef(type1, type2)/r^12 - bcoef(type1, type2)/r^6"
	tabulated14    = "CustomBondForce LennardJones14"
	depthFactor    = "deepening_"
)

// Depth replaces an atom's Lennard-Jones depth. Each of its pairs follows as the square root.
func (t *Tuning) Depth(atom int) error {
	var found []float64
	tabulated := slices.ContainsFunc(t.Terms, func(term system.Term) bool {
		return strings.Contains(term.Formula, tabulatedPairs)
	})
	for i, term := range t.Terms {
		var err error
		own := from(term, nonbondedForce) && perParticle(term, depth, atom)
		switch {
		case strings.Contains(term.Formula, tabulatedPairs):
			var was float64
			was, err = t.deepen(i, atom)
			found = append(found, was)
		case own && (slices.Max(values(term, depth)) > 0 || !tabulated && !t.hasCustomPairs()):
			found = append(found, values(term, depth)[atom])
			err = t.replace(i, depth, atom)
		}
		if err != nil {
			return err
		}
	}
	was, err := t.agreed(found)
	if err != nil {
		return err
	}
	return t.follow(atom, was, "%s*sqrt(%s/%v)", func(term system.Term) string {
		switch {
		case from(term, nonbondedForce):
			return depth
		case term.Name == tabulated14:
			return "epsilon"
		}
		return ""
	})
}

// hasCustomPairs reports whether a custom force may stand in for NonbondedForce's Lennard-Jones term.
func (t *Tuning) hasCustomPairs() bool {
	return slices.ContainsFunc(t.Terms, func(term system.Term) bool { return from(term, customNonbondedForce) })
}

// deepen scales an atom's pairs in a tabulated term, and returns the depth of two such atoms.
func (t *Tuning) deepen(i, atom int) (was float64, err error) {
	term := t.Terms[i]
	types, a, b := values(term, "type"), term.Tables["acoef"], term.Tables["bcoef"]
	if atom < len(types) && len(a.Size) == 2 {
		diagonal := int(types[atom]) * (a.Size[0] + 1)
		if diagonal >= 0 && diagonal < min(len(a.Values), len(b.Values)) {
			was = b.Values[diagonal] * b.Values[diagonal] / (4 * a.Values[diagonal])
		}
	}
	if !(was > 0 && system.Finite(was)) {
		return 0, errors.New("it has none in " + term.Name + "; " + useGlobal)
	}
	if values(term, depthFactor) == nil {
		ones := system.Column{Name: depthFactor, Values: slices.Repeat([]float64{1}, len(types))}
		term.Formula = scaled(term.Formula, depthFactor+"1*"+depthFactor+"2")
		term.Columns = append(slices.Clip(term.Columns), ones)
		t.Terms = slices.Clone(t.Terms)
		t.Terms[i] = term
	}
	if err := t.replace(i, depthFactor, atom); err != nil {
		return 0, err
	}
	return was, t.vary(i, depthFactor, fmt.Sprintf("sqrt(%s/%v)", depthFactor, was), atom)
}

// Torsion replaces the height of the periodic torsion on four atoms that has that periodicity.
func (t *Tuning) Torsion(atoms []int, periodicity int) error {
	backward := slices.Clone(atoms)
	slices.Reverse(backward)
	var periods []float64
	var matches [][2]int
	for i, term := range t.Terms {
		for k, n := range values(term, order) {
			tuple := term.Tuples[k]
			if !from(term, torsionForce) || !slices.Equal(tuple, atoms) && !slices.Equal(tuple, backward) {
				continue
			}
			periods = append(periods, n)
			if n == float64(periodicity) {
				matches = append(matches, [2]int{i, k})
			}
		}
	}
	switch {
	case periods == nil:
		return errors.New("no periodic torsion joins them in this order; a force field leaves out those of height zero")
	case matches == nil:
		return fmt.Errorf("none has the periodicity %d, only %v", periodicity, periods)
	case len(matches) > 1:
		return fmt.Errorf("%d have the periodicity %d; merge them in OpenMM", len(matches), periodicity)
	}
	i, k := matches[0][0], matches[0][1]
	t.Was = append(t.Was, values(t.Terms[i], height)[k])
	return t.replace(i, height, k)
}
