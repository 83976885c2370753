package dynamics

import (
	"context"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/lanewise"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// Machine runs an engine's kernels, for one goroutine. Once its kernels are
// compiled it allocates nothing. A design argument has a row for each parameter.
type Machine struct {
	*Engine
	// Stream and Noise are the machine's random numbers, and Rand draws from Stream.
	Stream *rand.ChaCha8
	Rand   *rand.Rand
	Noise  *noise.Source
	// Context, when it ends, makes long loops give up at once and leave
	// rubbish. Whoever cancels must discard the work under way.
	Context context.Context
	// Work counts what the machine has done, in the units of Engine.StepWork.
	Work float64
	// Fault says why the first trajectory that Witness was shown was lost.
	Fault string
	// witnessed counts the losses that Witness has looked into.
	witnessed int

	runners      [kernelCount]*simd.Runner
	costs        [kernelCount]float64 // workOf each kernel that has a runner
	streams      [streamCount]simd.Stream
	work, states []Row
	lanewise     *lanewise.Evaluator
	// silent is set while no lane takes fresh noise.
	silent bool
	// x and p hold one lane's positions and design.
	x, p []float64
}

// NewMachine returns a machine with the random stream of key.
func (e *Engine) NewMachine(ctx context.Context, key random.Key) *Machine {
	m := &Machine{
		Engine: e, Stream: key.Stream(), Context: ctx,
		work: make([]Row, lanewiseRow+1+e.Coordinates),
		x:    make([]float64, e.Coordinates), p: make([]float64, len(e.Space)),
	}
	m.Rand = rand.New(m.Stream)
	m.Noise = noise.New(m.Rand, e.Backend)
	m.streams[workStream].Rows = m.work
	if e.Lanewise != nil {
		m.lanewise = e.Lanewise.NewEvaluator()
	}
	return m
}

// Cancelled reports whether the machine's context has ended.
func (m *Machine) Cancelled() bool { return m.Context.Err() != nil }

// needs says what each kernel takes besides its streams.
var needs = [kernelCount]struct {
	lanewise lanewise.Want
	noise    bool
}{
	growFresh:         {lanewise.Gradient, true},
	growMixed:         {lanewise.Gradient, true},
	growMixedHeat:     {lanewise.Gradient, true},
	growStaggered:     {lanewise.Gradient, true},
	growStaggeredHeat: {lanewise.Gradient, true},
	drive:             {lanewise.Gradient, true},
	launch:            {lanewise.Gradient, true},
	reweigh:           {lanewise: lanewise.Gradient},
	leapfrog:          {lanewise: lanewise.Gradient},
	head:              {lanewise: lanewise.Energy | lanewise.Gradient},
	inspect:           {lanewise: lanewise.Energy},
	watch:             {lanewise: lanewise.Energy},
}

// noiseRows is how much noise is drawn at once: 8 KiB, to stay in the first cache.
const noiseRows = 128

// silence stands in for noise that would be multiplied by zero.
var silence [3 * system.MaxParticles]simd.NoiseRow

// longestRun is the most iterations between two looks at the context, so that cancelling is prompt.
const longestRun = 1024

// run does n iterations of a kernel on the streams as they are set.
func (m *Machine) run(id kernelID, n int, design []Row) {
	if m.runners[id] == nil {
		m.runners[id], m.costs[id] = m.programs[id]().NewRunner(), m.workOf(id)
	}
	m.streams[designStream].Rows = design
	need, chunk := needs[id], longestRun
	if m.lanewise == nil || id == watch && !m.StatesReadEnergy {
		need.lanewise = 0
	}
	m.Work += callWork + float64(n)*m.costs[id]
	if need.lanewise != 0 {
		m.Work += float64(n) * m.lanewiseWork()
		chunk = 1
	} else if need.noise {
		chunk = max(1, noiseRows/m.Coordinates)
	}
	if m.silent {
		m.Work -= float64(n * noiseWork * m.Coordinates)
	}
	for n > 0 && !m.Cancelled() {
		k := min(n, chunk)
		if at := m.streams[here]; need.lanewise != 0 {
			m.lanewise.Evaluate(need.lanewise, at.Rows[at.At:], design, m.work[lanewiseRow:])
		}
		var rows []simd.NoiseRow
		if need.noise && m.silent {
			rows = silence[:]
		} else if need.noise {
			rows = m.Noise.Rows(k * m.Coordinates)
		}
		m.runners[id].Run(k, rows, m.streams[:]...)
		for i := range m.streams {
			m.streams[i].At += k * m.streams[i].Step
		}
		n -= k
	}
}

// aim points three streams, from first on, at a frame and its neighbours.
func (m *Machine) aim(first int, p Path, frame, direction int) {
	m.streams[first] = p.Stream(frame, direction)
	m.streams[first+before-here] = p.Stream(frame-direction, direction)
	m.streams[first+after-here] = p.Stream(frame+direction, direction)
}

// sum runs a kernel that accumulates its result.
func (m *Machine) sum(id kernelID, n int, design []Row) Row {
	m.work[resultRow] = Row{}
	m.run(id, n, design)
	return m.work[resultRow]
}
