package openmm

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// Tuning makes numbers of a force field into one design parameter. Every force
// that holds such a number follows the parameter, or is named in an error.
type Tuning struct {
	// Terms are those of the model. They are replaced, never changed in place.
	Terms []system.Term
	// Particles is their number. Globals and Groups are what the formulas may refer to.
	Particles int
	Globals   map[string]float64
	Groups    map[string][]int
	// Param is the parameter's name.
	Param string
	// Was holds the numbers that it has replaced.
	Was []float64
}

// quantity is a number that each atom has, and that its pairs combine.
type quantity struct {
	// atomNames and pairNames match the usual names of an atom's value and of a pair's.
	atomNames, pairNames *regexp.Regexp
	// exception is the pair's column in NonbondedForce.
	exception string
	// combine is a pair's value, up to a factor. scaling is the format of how
	// that follows, given its column, the parameter, and the atom's former value.
	combine func(a, b float64) float64
	scaling string
	// shows reports whether a pair's energy looks as if it held the quantity.
	shows func(curve) bool
}

var (
	charges = &quantity{
		atomNames: regexp.MustCompile(`(?i)^(q|chg|charge)_?$`),
		pairNames: regexp.MustCompile(`(?i)^(q_?(q|prod|[12ij]).*|.*charge.*)$`),
		exception: chargeProduct,
		combine:   func(a, b float64) float64 { return a * b },
		scaling:   "%s*%s/%v",
		shows:     curve.coulombic,
	}
	depths = &quantity{
		atomNames: regexp.MustCompile(`(?i)^(eps|epsilon)_?$`),
		pairNames: regexp.MustCompile(`(?i)^(eps|epsilon)_?(1|2|12|14|ij)?_?$`),
		exception: depth,
		combine:   func(a, b float64) float64 { return math.Sqrt(a * b) },
		scaling:   "%s*sqrt(%s/%v)",
		shows:     curve.dispersive,
	}
)

const useGlobal = "give it a global parameter in OpenMM, and name that in Model.Design"

// cannotFollow is the error of a force that may hold the number in some other form.
func cannotFollow(term system.Term) error {
	return fmt.Errorf("%s seems to depend on it, in a way that cannot be followed; %s", term, useGlobal)
}

// custom reports whether a term is from a force that has a formula of its own.
func custom(t system.Term) bool { return strings.HasPrefix(t.Name, "Custom") }

// Charge replaces an atom's charge: in pairs, in implicit solvent, and in proportion in its 1-4 pairs.
func (t *Tuning) Charge(atom int) error { return t.tune(charges, atom) }

// Depth replaces an atom's Lennard-Jones depth. Each of its 1-4 pairs follows as the square root,
// as do its other pairs, unless their force combines depths by a rule of its own.
func (t *Tuning) Depth(atom int) error { return t.tune(depths, atom) }

func (t *Tuning) tune(q *quantity, atom int) error {
	holders, err := t.holders(q, atom)
	if err != nil {
		return err
	}
	was, err := t.agreed(holders)
	if err != nil {
		return err
	}
	if was == 0 {
		err = t.checkZero(q, atom, holders)
	}
	if err != nil {
		return err
	}
	if err := t.checkCopies(atom, holders); err != nil {
		return err
	}
	if err := t.followPairs(q, atom, was, holders); err != nil {
		return err
	}
	for _, h := range holders {
		switch {
		case h.value == 0 && was != 0: // this force leaves the atom to another
		case h.column == depthFactor:
			t.deepen(h.term, atom, was)
		default:
			t.vary(h.term, h.column, t.Param, atom)
		}
	}
	t.Was = append(t.Was, was)
	return nil
}

// vary gives a term's column a formula at some indices.
func (t *Tuning) vary(i int, column, formula string, at ...int) {
	if len(at) == 0 {
		return
	}
	term := t.Terms[i]
	term.Columns = slices.Clone(term.Columns)
	c := &term.Columns[slices.IndexFunc(term.Columns, func(c system.Column) bool { return c.Name == column })]
	c.Changes = append(slices.Clip(c.Changes), system.Change{Formula: formula, At: at})
	t.replace(i, term)
}

func (t *Tuning) replace(i int, term system.Term) {
	t.Terms = slices.Clone(t.Terms)
	t.Terms[i] = term
}

// checkFixed fails if a value of a column already varies.
func checkFixed(term system.Term, column string, at int) error {
	for _, c := range term.Columns {
		covers := func(change system.Change) bool { return slices.Contains(change.At, at) }
		if c.Name == column && slices.ContainsFunc(c.Changes, covers) {
			return fmt.Errorf("it already varies with a parameter in %s; name that one in Model.Design", term.Name)
		}
	}
	return nil
}

// Begin renames any column that would hide the parameter. It comes before the other methods.
func (t *Tuning) Begin() error {
	for i, term := range t.Terms {
		k := slices.IndexFunc(term.Columns, func(c system.Column) bool { return c.Name == t.Param })
		if k < 0 {
			continue
		}
		other := t.Param + "_"
		if !custom(term) || values(term, other) != nil {
			return fmt.Errorf("%s has a parameter of its own called %s; choose another name", term.Name, t.Param)
		}
		c := system.Column{Name: other, Values: term.Columns[k].Values}
		names := map[string]string{t.Param: other}
		for _, change := range term.Columns[k].Changes {
			c.Changes = append(c.Changes, system.Change{Formula: renamed(change.Formula, names), At: change.At})
		}
		if term.Kind == system.Pair {
			names = map[string]string{t.Param + "1": other + "1", t.Param + "2": other + "2"}
		}
		term.Formula = renamed(term.Formula, names)
		term.Columns = slices.Clone(term.Columns)
		term.Columns[k] = c
		t.replace(i, term)
	}
	return nil
}

// Torsion replaces the height of the periodic torsion on four atoms that has that periodicity.
func (t *Tuning) Torsion(atoms []int, periodicity int) error {
	backward := slices.Clone(atoms)
	slices.Reverse(backward)
	var periods []float64
	var matches [][2]int
	var others []string
	for i, term := range t.Terms {
		for k, tuple := range term.Tuples {
			if term.Kind != system.Dihedral || !slices.Equal(tuple, atoms) && !slices.Equal(tuple, backward) {
				continue
			}
			if !from(term, torsionForce) {
				if t.hasWave(term, k, periodicity) {
					return cannotFollow(term)
				}
				others = append(others, term.String())
				continue
			}
			n := values(term, order)[k]
			periods = append(periods, n)
			if n == float64(periodicity) {
				matches = append(matches, [2]int{i, k})
			}
		}
	}
	switch {
	case periods == nil && others != nil:
		return fmt.Errorf("it is in %s, and not in a %s; %s", others[0], torsionForce, useGlobal)
	case periods == nil:
		return errors.New("no periodic torsion joins them in this order; a force field leaves out those of height zero")
	case matches == nil:
		return fmt.Errorf("none has the periodicity %d, only %v", periodicity, periods)
	case len(matches) > 1:
		return fmt.Errorf("%d have the periodicity %d; merge them in OpenMM", len(matches), periodicity)
	}
	i, k := matches[0][0], matches[0][1]
	if err := checkFixed(t.Terms[i], height, k); err != nil {
		return err
	}
	t.Was = append(t.Was, values(t.Terms[i], height)[k])
	t.vary(i, height, t.Param, k)
	return nil
}

// hasWave reports whether tuple k of a custom torsion is a term of that periodicity, or would be if it were switched on.
func (t *Tuning) hasWave(term system.Term, k, periodicity int) bool {
	p, err := newProbe(term, t.Globals, t.Groups)
	if err != nil || !custom(term) {
		return false
	}
	n := p.tuple(k)
	stated, has := n["periodicity"]
	return has && stated == float64(periodicity) || p.curve(n).sinusoidal(periodicity)
}
