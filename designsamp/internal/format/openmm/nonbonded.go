package openmm

import (
	"fmt"
	"math"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// coulomb is 1/(4π ε₀) in kJ/mol nm/e², from the constants of CODATA 2018, as in OpenMM.
const coulomb = 1.602176634e-19 * 1.602176634e-19 * 6.02214076e23 * 1e6 / (4 * math.Pi * 8.8541878128e-12)

// The columns of a particle's charge and Lennard-Jones depth, and of an exception's product of charges.
const charge, depth, chargeProduct = "q_", "eps_", "qq_"

// reach is how far a force's pairs go. With no cutoff it is zero.
type reach struct {
	cutoff   float64
	periodic bool
}

func (r *reader) reach(e *element) reach {
	const noCutoff, cutoffPeriodic = 0, 2
	latticeSums := []string{3: "Ewald", 4: "PME", 5: "LJPME"}
	method := e.between("method", 0, len(latticeSums)-1)
	if method > cutoffPeriodic {
		e.failf("%s uses %s, which is not supported; create the system with nonbondedMethod=NoCutoff, in vacuum or "+
			"implicit solvent, or with CutoffNonPeriodic or CutoffPeriodic for a reaction field", r.force, latticeSums[method])
	}
	if method == noCutoff {
		e.ignore("cutoff")
		return reach{}
	}
	return reach{e.positive("cutoff"), method == cutoffPeriodic}
}

func (r *reader) addPair(t system.Term, to reach) {
	t.Kind, t.Cutoff = system.Pair, to.cutoff
	t.HasCutoff, t.Truncated = to.cutoff > 0, to.cutoff > 0
	r.add(t, to.periodic)
}

// switched returns an energy times the force's switching function, if it has one.
func switched(e *element, energy string, to reach) string {
	if !e.flag("useSwitchingFunction") || to.cutoff == 0 {
		e.ignore("switchingDistance")
		return energy
	}
	start := e.number("switchingDistance")
	if start < 0 || start >= to.cutoff {
		e.failf("switchingDistance is %g; put it between 0 and the cutoff", start)
	}
	return scaled(energy, "(1 - t_^3*(10 - 15*t_ + 6*t_^2))") +
		fmt.Sprintf("; t_ = max(0, r - %v)/%v", start, to.cutoff-start)
}

// correction tells of a long-range correction, which depends on the volume alone.
func (r *reader) correction(wanted bool, to reach) {
	if wanted && to.periodic {
		r.noticef("the long-range correction of %s is left out; at constant volume it shifts the energy and exerts no force",
			r.force)
	}
}

func (r *reader) nonbonded(e *element) {
	to := r.reach(e)
	e.ignore("ewaldTolerance", "alpha", "nx", "ny", "nz", "ljAlpha", "ljnx", "ljny", "ljnz", "recipForceGroup")
	if e.has("includeDirectSpace") && !e.flag("includeDirectSpace") {
		e.failf("includeDirectSpace is off, which is for PME; turn it on, or remove the force")
	}
	r.correction(e.flag("dispersionCorrection"), to)
	globals := r.names(e)
	field, dielectric := "1/r", e.number("rfDielectric")
	if rc := to.cutoff; rc > 0 {
		k := (dielectric - 1) / (2*dielectric + 1) / (rc * rc * rc)
		field = fmt.Sprintf("(1/r + %v*r^2 - %v)", k, 1/rc+k*rc*rc)
	}
	dispersion := switched(e, "4*sqrt(eps_1*eps_2)*(u^2 - u); u = ((sigma_1 + sigma_2)/(2*r))^6", to)
	items := r.eachParticle(e)
	pairs := system.Term{
		Formula: fmt.Sprintf("%v*q_1*q_2*%s + %s", coulomb, field, dispersion),
		Columns: []system.Column{column(charge, items, "q"), column("sigma_", items, "sig"), column(depth, items, "eps")},
	}
	for _, offset := range e.optional("ParticleOffsets") {
		addOffset(pairs.Columns, offset, r.particle(offset, "particle"), globals)
	}
	items = e.list("Exceptions")
	exceptions := system.Term{
		Kind: system.Bond, Formula: fmt.Sprintf("%v*qq_/r + 4*eps_*(u^2 - u); u = (sigma_/r)^6", coulomb),
		Tuples: r.tuples(items, 2),
		Columns: []system.Column{
			column(chargeProduct, items, "q"), column("sigma_", items, "sig"), column(depth, items, "eps"),
		},
	}
	for _, offset := range e.optional("ExceptionOffsets") {
		addOffset(exceptions.Columns, offset, offset.between("exception", 0, len(items)-1), globals)
	}
	if e.failed() {
		return
	}
	for _, pair := range exceptions.Tuples {
		pairs.Excluded = append(pairs.Excluded, [2]int(pair))
	}
	r.addPair(pairs, to)
	r.force += " exceptions"
	r.add(interacting(exceptions), e.flag("exceptionsUsePeriodic") && to.periodic)
}

// addOffset makes the charge, size and depth at an index vary with a global parameter.
func addOffset(columns []system.Column, e *element, at int, globals map[string]string) {
	name := e.text("parameter")
	if globals[name] == "" {
		e.failf("%.30q is not a global parameter of this force", name)
	}
	for k, attribute := range []string{"q", "sig", "eps"} {
		slope := e.number(attribute)
		if slope != 0 {
			formula := fmt.Sprintf("%s + %v*%s", columns[k].Name, slope, globals[name])
			columns[k].Changes = append(columns[k].Changes, system.Change{Formula: formula, At: []int{at}})
		}
	}
}

// interacting drops the exceptions that only exclude a pair.
func interacting(all system.Term) system.Term {
	varies := map[int]bool{}
	for _, c := range all.Columns {
		for _, change := range c.Changes {
			varies[change.At[0]] = true
		}
	}
	return subset(all, func(k int) bool {
		return values(all, chargeProduct)[k] != 0 || values(all, depth)[k] != 0 || varies[k]
	})
}

// The generalised Born model of Onufriev, Bashford and Case, with their second set of
// constants, and a surface term. A particle's radius less 0.009 nm is its core_.
const (
	obcIntegral = "(1/L - 1/U + (r - s^2/r)*(1/U^2 - 1/L^2)/4 + log(L/U)/(2*r))/2 + step(s - r)*(1/core_1 - 1/L)" +
		"; L = max(core_1, abs(r - s)); U = max(core_1, r + s); s = scale_2*core_2"
	obcRadius  = "1/(1/core_ - tanh(psi - 0.8*psi^2 + 4.85*psi^3)/radius_); psi = integral_*core_"
	obcSelf    = "%v*(radius_ + 0.14)^2*(radius_/born_)^6 + %v*q_^2/born_"
	obcPair    = "%v*q_1*q_2*(1/sqrt(r^2 + b*exp(-r^2/(4*b))) - %v); b = born_1*born_2"
	obcOffset  = 0.009
	obcTension = 2.25936 // kJ/mol/nm², where a file gives none
)

func (r *reader) obc(e *element) {
	to, items := r.reach(e), r.eachParticle(e)
	screening := -coulomb * (1/e.positive("soluteDielectric") - 1/e.positive("solventDielectric"))
	tension, shift := obcTension, 0.0
	if e.has("surfaceAreaEnergy") {
		tension = e.number("surfaceAreaEnergy")
	}
	if to.cutoff > 0 {
		shift = 1 / to.cutoff
	}
	q, radius, scale := column(charge, items, "q"), column("radius_", items, "r"), column("scale_", items, "scale")
	core := system.Column{Name: "core_"}
	for _, v := range radius.Values {
		core.Values = append(core.Values, v-obcOffset)
	}
	r.bornCutoff(to)
	r.addPair(system.Term{Formula: obcIntegral, Computes: "integral_", Columns: []system.Column{core, scale}}, to)
	r.add(system.Term{
		Kind: system.External, Formula: obcRadius, Computes: "born_", Columns: []system.Column{core, radius},
	}, false)
	r.add(system.Term{
		Kind: system.External, Formula: fmt.Sprintf(obcSelf, 4*math.Pi*tension, screening/2),
		Columns: []system.Column{q, radius},
	}, false)
	r.addPair(system.Term{Formula: fmt.Sprintf(obcPair, screening, shift), Columns: []system.Column{q}}, to)
}

func (r *reader) bornCutoff(to reach) {
	if to.cutoff > 0 {
		r.noticef("%s has a cutoff, where its energy jumps as in OpenMM, and runs may warn of that; "+
			"nonbondedMethod=NoCutoff avoids it", r.force)
	}
}
