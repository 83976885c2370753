package openmm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// holder is a term that gives an atom a charge or a depth.
type holder struct {
	term   int
	column string
	value  float64
}

// depthFactor is the column that multiplies a Lennard-Jones term which has no depths, but tables or coefficients.
const depthFactor = "deepening_"

// holders finds the Pair and External terms that give an atom the quantity.
func (t *Tuning) holders(q *quantity, atom int) (holders []holder, err error) {
	for i, term := range t.Terms {
		if !perParticle(term) || !actsOn(term, atom) {
			continue
		}
		h := holder{term: i}
		for _, c := range term.Columns {
			if q.atomNames.MatchString(c.Name) && atom < len(c.Values) {
				if h.column != "" {
					return nil, cannotFollow(term)
				}
				h.column, h.value = c.Name, c.Values[atom]
			}
		}
		switch {
		case from(term, customNonbondedForce):
			err = t.inspect(q, atom, &h)
		case from(term, customGBForce) && q == charges && h.column == "":
			err = fmt.Errorf("%s has no parameter called charge or q; %s", term.Name, useGlobal)
		}
		if err == nil {
			err = checkFixed(term, h.column, atom)
		}
		if err != nil {
			return nil, err
		}
		if h.column != "" {
			holders = append(holders, h)
		}
	}
	return holders, nil
}

func perParticle(t system.Term) bool { return t.Kind == system.Pair || t.Kind == system.External }

// actsOn reports whether a Pair or External term's lists let it act on an atom.
func actsOn(t system.Term, atom int) bool {
	listed := t.Only == nil || slices.Contains(t.Only, atom)
	return listed && (t.Sides == nil || slices.Contains(slices.Concat(t.Sides...), atom))
}

// inspect checks that a custom pair force holds the quantity in h's column and nowhere
// else. With no such column, plain Lennard-Jones still gives a depth, which it puts in h.
func (t *Tuning) inspect(q *quantity, atom int, h *holder) error {
	term := t.Terms[h.term]
	p, err := newProbe(term, t.Globals, t.Groups)
	if err != nil {
		return fmt.Errorf("%s: %w", term, err)
	}
	elsewhere, plain := false, true
	for _, partner := range partners(term, atom) {
		n := p.unnamed(atom, partner)
		if q.shows(p.curve(n)) {
			_, _, fits := p.curve(n).lennardJones()
			elsewhere, plain = true, plain && fits
		}
	}
	if elsewhere && (q == charges || h.column != "" || !plain) {
		return cannotFollow(term)
	}
	if q == charges {
		return nil
	}
	if h.column == "" {
		if !elsewhere {
			return nil
		}
		h.column, h.value = depthFactor, wellDepth(p.curve(p.pair(atom, atom)))
		if h.value == 0 || t.mayHoldMore(term) {
			return cannotFollow(term)
		}
		return nil
	}
	n := p.pair(atom, atom)
	with, without := p.curve(n), p.curve(n.with(h.column+"1", 0).with(h.column+"2", 0))
	measured := wellDepth(func(r float64) float64 { return with(r) - without(r) })
	if measured != 0 && !near(measured, h.value) {
		return fmt.Errorf("%s gives it %s = %g, but a well of depth %g; %s", term, h.column, h.value, measured, useGlobal)
	}
	return nil
}

// mayHoldMore reports whether a term that is now plain Lennard-Jones could be more at another design,
// by a charge or a global parameter. A factor on the whole term would then scale that part too.
func (t *Tuning) mayHoldMore(term system.Term) bool {
	isCharge := func(c system.Column) bool { return charges.atomNames.MatchString(c.Name) }
	isGlobal := func(name string) bool { _, ok := t.Globals[name]; return ok }
	return slices.ContainsFunc(term.Columns, isCharge) || slices.ContainsFunc(word.FindAllString(term.Formula, -1), isGlobal)
}

// unnamed returns the numbers of a pair with its named charges and depths at zero, so that they hide no others.
// Both particles' are, since a rule that averages depths would leave the partner's.
func (p probe) unnamed(i, j int) numbers {
	n := p.pair(i, j)
	for _, c := range p.term.Columns {
		if charges.atomNames.MatchString(c.Name) || depths.atomNames.MatchString(c.Name) {
			n[c.Name+"1"], n[c.Name+"2"] = 0, 0
		}
	}
	return n
}

// partners lists one particle of each kind that an atom meets in a Pair term. A kind has the same values in all columns.
func partners(t system.Term, atom int) (partners []int) {
	particles := atom + 2 // with no columns, any other particle will do
	if len(t.Columns) > 0 {
		particles = len(t.Columns[0].Values)
	}
	paired, seen := pairing(t), map[string]bool{}
	for j := range particles {
		var kind []byte
		for _, c := range t.Columns {
			kind = append(strconv.AppendUint(kind, math.Float64bits(c.Values[j]), 16), ' ')
		}
		if !seen[string(kind)] && (len(t.Columns) == 0 || paired(atom, j)) {
			seen[string(kind)] = true
			partners = append(partners, j)
		}
	}
	return partners
}

// wellDepth is the depth of a Lennard-Jones energy, less the digits that its fit does not give. It is zero for any other.
func wellDepth(u curve) float64 {
	a, b, fits := u.lennardJones()
	hasWell := a > 0 && b > rounding*rounding*a/math.Pow(contact, 6)
	if !fits || !hasWell {
		return 0
	}
	depth, _ := strconv.ParseFloat(fmt.Sprintf("%.11g", b*b/(4*a)), 64) // a finite number always parses
	return depth
}

// deepen scales all of an atom's pairs in a term, as the square root of its depth.
func (t *Tuning) deepen(i, atom int, was float64) {
	if term := t.Terms[i]; values(term, depthFactor) == nil {
		ones := system.Column{Name: depthFactor, Values: slices.Repeat([]float64{1}, t.Particles)}
		term.Formula = scaled(term.Formula, depthFactor+"1*"+depthFactor+"2")
		term.Columns = append(slices.Clip(term.Columns), ones)
		t.replace(i, term)
	}
	t.vary(i, depthFactor, fmt.Sprintf("sqrt(%s/%v)", t.Param, was), atom)
}

// agreed returns the one value that the holders give an atom. A zero yields to
// any other, since a force is given zeros for the atoms that another force takes over.
func (t *Tuning) agreed(holders []holder) (float64, error) {
	if holders == nil {
		return 0, errors.New("no force gives it one; " + useGlobal)
	}
	first := holders[0]
	for _, h := range holders {
		if first.value == 0 {
			first = h
		}
		if h.value != 0 && !near(h.value, first.value) {
			return 0, fmt.Errorf("the forces give it different values: %g in %s, and %g in %s; %s",
				first.value, t.Terms[first.term].Name, h.value, t.Terms[h.term], useGlobal)
		}
	}
	return first.value, nil
}

// checkZero fails if the file cannot tell where a value that is now zero would go.
func (t *Tuning) checkZero(q *quantity, atom int, holders []holder) error {
	const advice = "make it small but not zero in the force field"
	unused := func(h holder) bool {
		return !slices.ContainsFunc(values(t.Terms[h.term], h.column), func(v float64) bool { return v != 0 })
	}
	for i, term := range t.Terms {
		isRival := func(h holder) bool {
			standard := from(t.Terms[h.term], nonbondedForce)
			holds := slices.ContainsFunc(holders, func(other holder) bool { return other.term == i })
			return standard && (holds || unused(h))
		}
		if from(term, customNonbondedForce) && slices.ContainsFunc(holders, isRival) {
			return fmt.Errorf("it is zero, so the file does not tell whether it belongs in %s or in %s; %s",
				nonbondedForce, term, advice)
		}
		if len(t.excluded(atom, holders)) > 0 && t.holdsPairs(q, term) {
			return fmt.Errorf("it is zero, so the file does not tell how its 1-4 pairs in %s would follow; %s", term.Name, advice)
		}
	}
	return nil
}

// everyAtom returns the quantity of each atom, from the holders' columns.
func (t *Tuning) everyAtom(holders []holder) []float64 {
	all := make([]float64, t.Particles)
	for _, h := range holders {
		term := t.Terms[h.term]
		for i, v := range values(term, h.column) {
			if h.column != depthFactor && i < len(all) && all[i] == 0 && actsOn(term, i) {
				all[i] = v
			}
		}
	}
	return all
}

// checkCopies fails if a custom force has the atoms' values under some other name.
func (t *Tuning) checkCopies(atom int, holders []holder) error {
	all := t.everyAtom(holders)
	for i, term := range t.Terms {
		holds := slices.ContainsFunc(holders, func(h holder) bool { return h.term == i })
		if holds || !custom(term) || !perParticle(term) || !actsOn(term, atom) {
			continue
		}
		for _, c := range term.Columns {
			var given, wanted []float64
			for j, v := range c.Values {
				if actsOn(term, j) {
					given, wanted = append(given, v), append(wanted, all[j])
				}
			}
			if resembles(given, wanted) {
				return cannotFollow(term)
			}
		}
	}
	return nil
}

// resembles reports whether one list is a multiple of another, beyond what chance would give:
// they have two different values other than zero, or are equal and not whole.
func resembles(given, wanted []float64) bool {
	k := slices.IndexFunc(wanted, func(v float64) bool { return v != 0 })
	if k < 0 || given[k] == 0 {
		return false
	}
	factor := given[k] / wanted[k]
	telling := near(factor, 1) && wanted[k] != math.Round(wanted[k])
	for i, v := range wanted {
		if !near(given[i], factor*v) {
			return false
		}
		telling = telling || v != 0 && !near(v, wanted[k])
	}
	return telling
}
