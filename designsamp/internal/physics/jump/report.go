package jump

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// blame records the terms that make the jump in s.
func (d *Detector) blame(s stretch) {
	for i := len(d.alone); i < len(d.m.Terms); i++ {
		d.alone = append(d.alone, dynamics.New(d.m.Alone(i), d.m.Backend).NewMachine(d.m.Context, random.Key{}))
	}
	// The terms' jumps add up to the whole, so one of them has at least this share.
	share := math.Abs(s.u[4]-s.u[0]) / float64(2*len(d.alone))
	for i, m := range d.alone {
		part := []stretch{s}
		d.measure(m, part, 0, 4)
		size := math.Abs(part[0].u[4] - part[0].u[0])
		if size >= share && !m.Cancelled() {
			d.largest[i] = max(d.largest[i], size)
		}
	}
	d.left--
}

// Report names the terms whose jumps were crossed, with the remedy. It is empty if there were none.
func (d *Detector) Report() string {
	if t := d.trail; t.from != nil && d.active() {
		d.steps(t.from, t.to, t.design)
	}
	report := d.terms()
	if d.flipped {
		report += " Paths jump in or out of Model.A or Model.B where an arm of an angle or dihedral passes half the " +
			"box and takes another image, which is no reaction. Enlarge Box, or bound the arm's length in the state."
	}
	return strings.TrimSpace(report)
}

// grave is the size in kT from which a jump would change a rate by a tenth. An unshifted Lennard-Jones cutoff is less.
const grave = 0.1

// Grave reports, after Report, whether there can be no telling which result was meant. The jump of a cutoff
// among computed values, as in implicit solvent, is never so: OpenMM's dynamics pass over it in the same way.
func (d *Detector) Grave() bool {
	for i, size := range d.largest {
		ofCutoff := d.m.Terms[i].Truncated || d.m.ReadsValues(i) && slices.ContainsFunc(d.m.Terms, isTruncatedValue)
		if size >= grave*d.m.KT && !ofCutoff {
			return true
		}
	}
	return d.flipped
}

func isTruncatedValue(t system.Term) bool { return t.Truncated && t.Computes != "" }

func (d *Detector) terms() string {
	var found []string
	hint := ""
	for i, size := range d.largest {
		if size == 0 {
			continue
		}
		t := d.m.Terms[i]
		found = append(found, fmt.Sprintf("%s, jumps by %.3g kT", t.Label(i), size/d.m.KT))
		if d.m.ReadsValues(i) {
			hint = " A term jumps if a value that it reads does, and no term with such values is shifted by Truncate."
		} else if t.Kind == system.Dihedral {
			hint = " A dihedral's theta jumps from π to −π, so write its term with cos or sin."
		} else if d.m.Box != nil && t.Kind == system.Angle {
			hint = " An angle jumps when an arm passes half the box."
		}
	}
	if found == nil {
		return ""
	}
	return "Paths cross a jump in the energy: " + strings.Join(found, "; ") + ". Forces miss a jump, so the result " +
		"is not that of this energy. Make it continuous: shift its pieces to meet, or smooth the step with tanh." + hint
}
