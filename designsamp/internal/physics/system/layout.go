package system

// layout is how a term is computed. It follows from the model alone, so that all machines round alike.
type layout uint8

const (
	// written terms have their own instructions for each tuple.
	written layout = iota
	// looped terms walk a table of tuples, which all lanes share.
	looped
	// listed terms walk the neighbour list of each lane in turn.
	listed
)

// Skin is how far beyond the cutoff a neighbour list reaches, as a share of the cutoff.
// A thicker skin means fewer builds, but more pairs to try at each step.
const Skin = 0.35

// Rough costs for all lanes, in vector instructions.
const (
	pairWork = 30
	// A neighbour list costs so much for each pair in it, and for each particle. The dimer breaks even at 32 particles.
	neighbourWork, memberWork = 110, 270
	// mostWritten is where a model's code outgrows the processor's cache of instructions.
	mostWritten = 12000
	// fewTuples stay written out in any model: a loop would be no shorter, and the design can be factored out of them.
	fewTuples = 4
)

var tupleWork = map[Kind]int{
	External: 15, Pair: pairWork, Bond: pairWork, Angle: 130, Dihedral: 220, Compound: 300,
}

func (s *System) chooseLayouts(trial Frame) {
	work := 0
	for _, t := range s.terms {
		work += t.count * tupleWork[t.Kind]
	}
	large := work > mostWritten
	for _, t := range s.terms {
		if large && t.HasCutoff && !t.derived() {
			t.pairs.Work = s.listWork(t)
		}
		switch {
		case t.derived():
			t.layout = looped
		case !large || t.count <= fewTuples:
			t.layout = written
		case t.HasCutoff && t.pairs.Work < t.count*pairWork:
			t.layout = listed
		default:
			t.layout = looped
		}
	}
	if large {
		s.gatherFamilies(trial)
	}
	s.Staged = large || s.Values > 0
}

// listWork is the cost of a Pair term by neighbour lists, at the density of the starting positions.
func (s *System) listWork(t *term) int {
	reach, near := (1+Skin)*t.Cutoff, 0
	for i, j := range t.pairs.all() {
		if t.pairs.square(s.Start, i, j) < reach*reach {
			near++
		}
	}
	return near*neighbourWork + len(t.pairs.Members)*memberWork
}
