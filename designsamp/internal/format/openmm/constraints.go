package openmm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	// constraintsName labels the term that stands in for constraints.
	constraintsName = "constraints"
	// stiffness, in kJ/mol/nm², is that of a bond from carbon to hydrogen in the usual force fields.
	stiffness = 3e5
	// fastest is the most radians in a ps of a constraint's vibration: about ten steps of 1 fs in a period.
	fastest = 600.0
	// mostStrain is the share of its length by which a constraint's spring may rest elsewhere. It is a sixth
	// of the thermal swing of a bond to hydrogen, and more than lengths differ by when rounded to three digits.
	mostStrain = 0.005
	// leastHeight, in nm, is that of the lowest triangle whose angles the springs hold to about two degrees at room
	// temperature. Water's is 0.06, which they leave as soft as flexible water. A ring of Martini's beads is higher.
	leastHeight = 0.1
)

// constraints adds a spring for each. It has no stiffness where the pair has kept a stiff bond of the same length.
func (r *reader) constraints(items []*element) {
	t := system.Term{Kind: system.Bond, Formula: spring, Kept: true}
	k, lengths := system.Column{Name: "k_"}, system.Column{Name: length}
	fixed := map[[2]int]float64{}
	for _, e := range items {
		pair, d := r.tuple(e, "p", 2), e.positive("d")
		if e.failed() {
			return
		}
		key := ordered(pair[0], pair[1])
		earlier, repeated := fixed[key]
		if repeated && math.Abs(earlier-d) > mostStrain*d {
			e.failf("particles %d and %d are constrained to %g nm, and also to %g; keep one", pair[0], pair[1], earlier, d)
		}
		mobility := 0.0 // one over the reduced mass
		for _, i := range pair {
			if r.Masses[i] > 0 {
				mobility += 1 / r.Masses[i]
			}
		}
		if repeated || mobility == 0 { // OpenMM too ignores a constraint between frozen particles
			continue
		}
		fixed[key] = d
		t.Tuples = append(t.Tuples, pair)
		lengths.Values = append(lengths.Values, d)
		k.Values = append(k.Values, min(stiffness, fastest*fastest/mobility))
	}
	if t.Tuples == nil {
		return
	}
	own := r.hold(fixed)
	for i, pair := range t.Tuples {
		if own[ordered(pair[0], pair[1])] >= stiffness/2 {
			k.Values[i] = 0
		}
	}
	t.Columns, r.force = []system.Column{k, lengths}, constraintsName
	r.add(t, false)
	if err := CheckConstraints(r.Terms, r.Globals); err != nil {
		r.noticef("energies can be evaluated, but dynamics will be refused: %v", err)
		return
	}
	r.noticef("%s read as stiff bonds, so use a time step of 1 fs (Dt 0.001, the default of Thermostat), not 2 fs; "+
		"for the force field's own bonds, create the system with constraints=None", counted(len(t.Tuples), "constraint"))
}

// hold makes the bonds on constrained pairs into constants, as a constraint does, so that none pulls on its spring.
// Harmonic bonds of the constraint's own length stay, and it returns their stiffness on each pair.
func (r *reader) hold(fixed map[[2]int]float64) (own map[[2]int]float64) {
	own = map[[2]int]float64{}
	var terms []system.Term
	for _, t := range r.Terms {
		if t.Kind != system.Bond {
			terms = append(terms, t)
			continue
		}
		lengths := map[int]float64{}
		for k, tuple := range t.Tuples {
			pair := ordered(tuple[0], tuple[1])
			switch d, constrained := fixed[pair]; {
			case !constrained:
			case from(t, bondForce) && math.Abs(values(t, length)[k]-d) <= mostStrain*d/2:
				own[pair] += values(t, "k_")[k]
			default:
				lengths[k] = d
			}
		}
		free, held := holdAt(t, lengths)
		for _, part := range []system.Term{free, held} {
			if part.Tuples != nil {
				terms = append(terms, part)
			}
		}
	}
	r.Terms = terms
	return own
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun + " is"
	}
	return fmt.Sprintf("%d %ss are", n, noun)
}

// CheckConstraints fails if the springs that stand in for constraints would give other dynamics than they do.
func CheckConstraints(terms []system.Term, globals map[string]float64) error {
	for _, t := range terms {
		if t.Name != constraintsName || t.Formula != spring || len(values(t, length)) != len(t.Tuples) {
			continue
		}
		if corners := lowTriangle(t.Tuples, values(t, length)); corners != nil {
			return fmt.Errorf("constraints hold particles %d, %d and %d in a rigid triangle, as in rigid water, and the springs "+
				"that stand in for them would let it bend and polarise; create the system with rigidWater=False and "+
				"constraints=None or HBonds, or give these particles bonds and an angle", corners[0], corners[1], corners[2])
		}
		if err := checkLengths(t, terms, globals); err != nil {
			return err
		}
	}
	return nil
}

// lowTriangle returns three particles that the pairs join in a triangle below leastHeight, or nil.
func lowTriangle(pairs [][]int, lengths []float64) []int {
	joined, side := map[int][]int{}, map[[2]int]float64{}
	for n, pair := range pairs {
		i, j := pair[0], pair[1]
		for _, k := range joined[i] {
			third, closed := side[ordered(j, k)]
			if closed && leastAltitude(lengths[n], side[ordered(i, k)], third) < leastHeight {
				return slices.Sorted(slices.Values([]int{i, j, k}))
			}
		}
		joined[i] = append(joined[i], j)
		joined[j] = append(joined[j], i)
		side[ordered(i, j)] = lengths[n]
	}
	return nil
}

// leastAltitude is a triangle's height over its longest side, by Heron's formula.
func leastAltitude(a, b, c float64) float64 {
	s := (a + b + c) / 2
	area := math.Sqrt(max(0, s*(s-a)*(s-b)*(s-c)))
	return 2 * area / max(a, b, c)
}

// pull is a term's energy on one pair.
type pull struct {
	term   system.Term
	energy curve
}

// checkLengths fails if the terms on a constrained pair, with its spring, do not rest at the constraint's length.
func checkLengths(constraints system.Term, terms []system.Term, globals map[string]float64) error {
	pulls := pullsOn(constraints.Tuples, terms, globals)
	for k, pair := range constraints.Tuples {
		d := values(constraints, length)[k]
		h := mostStrain * d
		// The sum of the energies must rise to both sides.
		var inner, outer, most float64
		var strongest system.Term
		for _, p := range pulls[ordered(pair[0], pair[1])] {
			here := p.energy(d)
			inward, outward := p.energy(d-2*h)-here, p.energy(d+2*h)-here
			inner += inward
			outer += outward
			if slope := math.Abs(outward - inward); slope > most {
				most, strongest = slope, p.term
			}
		}
		if inner < 0 || outer < 0 {
			return fmt.Errorf("a constraint holds particles %d and %d at %g nm, but %s pulls them to another length, and "+
				"the spring that stands in for a constraint would yield; exclude this pair from that force", pair[0], pair[1], d, strongest)
		}
	}
	return nil
}

// pullsOn gathers the Bond and Pair terms on each of some pairs. It leaves out those that need
// more than the pair to be evaluated, such as implicit solvent, which is weak beside a bond.
func pullsOn(pairs [][]int, terms []system.Term, globals map[string]float64) map[[2]int][]pull {
	pulls := map[[2]int][]pull{}
	for _, pair := range pairs {
		pulls[ordered(pair[0], pair[1])] = nil
	}
	wanted := slices.Collect(maps.Keys(pulls))
	for _, t := range terms {
		everyPair := t.Kind == system.Pair && t.Computes == "" && t.Only == nil && t.Types == nil
		if t.Kind != system.Bond && !everyPair || strings.HasSuffix(t.Formula, holding) {
			continue
		}
		p, err := newProbe(t, globals, nil)
		if err != nil {
			continue
		}
		for k, tuple := range t.Tuples {
			pair := ordered(tuple[0], tuple[1])
			if earlier, ok := pulls[pair]; ok {
				pulls[pair] = append(earlier, pull{t, p.curve(p.tuple(k))})
			}
		}
		paired := pairing(t)
		for _, pair := range wanted {
			if everyPair && paired(pair[0], pair[1]) {
				pulls[pair] = append(pulls[pair], pull{t, p.curve(p.pair(pair[0], pair[1]))})
			}
		}
	}
	return pulls
}
