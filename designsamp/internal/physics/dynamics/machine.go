package dynamics

import (
	"context"
	"math/rand/v2"

	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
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
	// BlewUp is set if that Fault is a time step that is too long.
	BlewUp bool
	// witnessed counts the losses that Witness has looked into.
	witnessed int

	runners      [kernelCount]*simd.Runner
	costs        [kernelCount]float64 // workOf each kernel that has a runner
	streams      [streamCount]simd.Stream
	work, states []Row
	// Each of these is nil if the system has no such terms.
	lanewise *lanewise.Evaluator
	field    *field.Evaluator
	// silent is set while no lane takes fresh noise.
	silent bool
	// x and p hold one lane's positions and design.
	x, p []float64
}

// NewMachine returns a machine with the random stream of key.
func (e *Engine) NewMachine(ctx context.Context, key random.Key) *Machine {
	m := &Machine{
		Engine: e, Stream: key.Stream(), Context: ctx,
		work: make([]Row, e.fieldRow()),
		x:    make([]float64, e.Coordinates), p: make([]float64, len(e.Space)),
	}
	m.lanewise = lanewise.New(e.System, e.Reach(), m.Cancelled)
	m.Rand = rand.New(m.Stream)
	m.Noise = noise.New(m.Rand, e.Backend)
	if e.Field != nil {
		m.work = make([]Row, e.fieldRow()+e.Field.Rows)
		m.field = e.Field.NewEvaluator(m.work[e.fieldRow():])
	}
	m.streams[workStream].Rows = m.work
	return m
}

// Solo tells the machine that only lane 0 matters from now on. That is faster if the system is Staged.
func (m *Machine) Solo() {
	if m.field != nil {
		m.field.Solo = true
	}
}

// Lanes is the number of first lanes in which the machine's results are right.
func (m *Machine) Lanes() int {
	if m.field != nil && m.field.Solo {
		return 1
	}
	return simd.Lanes
}

// stage computes the terms that are not in the kernels.
func (m *Machine) stage(want field.Want, x, design []Row) {
	if m.field != nil {
		m.field.Evaluate(want, x, design)
	}
	if m.lanewise != nil {
		m.lanewise.Evaluate(want, x, design, m.work[lanewiseRow:])
	}
}

// Computed returns the computed values of the configurations x, in the rows that Field.ValueRow gives.
// They are valid until the machine's next call.
func (m *Machine) Computed(x, design []Row) []Row {
	if m.Values > 0 {
		m.field.Evaluate(0, x, design)
	}
	return m.work[m.fieldRow():]
}

// Cancelled reports whether the machine's context has ended.
func (m *Machine) Cancelled() bool { return m.Context.Err() != nil }

// needs says what each kernel takes besides its streams.
var needs = [kernelCount]struct {
	stages field.Want
	noise  bool
	// whole is set if it does not treat the coordinates one by one.
	whole bool
}{
	growFresh:         {stages: field.Gradient, noise: true},
	growMixed:         {stages: field.Gradient, noise: true},
	growMixedHeat:     {stages: field.Gradient, noise: true},
	growStaggered:     {stages: field.Gradient, noise: true},
	growStaggeredHeat: {stages: field.Gradient, noise: true},
	drive:             {stages: field.Gradient, noise: true},
	launch:            {stages: field.Gradient, noise: true},
	reweigh:           {stages: field.Gradient},
	leapfrog:          {stages: field.Gradient},
	head:              {stages: field.Energy | field.Gradient},
	inspect:           {stages: field.Energy, whole: true},
	watch:             {stages: field.Energy, whole: true},
	census:            {whole: true},
	allowed:           {whole: true},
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
		if m.Cancelled() { // compiling may take long, and nothing would run
			return
		}
		m.runners[id], m.costs[id] = m.programs[id]().NewRunner(), m.workOf(id)
	}
	m.streams[designStream].Rows = design
	need, chunk := needs[id], longestRun
	if m.Fused() || id == watch && !m.StatesReadEnergy {
		need.stages = 0
	}
	m.Work += callWork + float64(n)*m.costs[id]
	table := m.programs[id]().table
	if need.stages != 0 {
		m.Work += float64(n) * m.stagesWork()
	}
	if need.stages != 0 || table != nil {
		chunk = 1
	} else if need.noise {
		chunk = max(1, noiseRows/m.Coordinates)
	}
	if m.silent {
		m.Work -= float64(n * noiseWork * m.Coordinates)
	}
	for n > 0 && !m.Cancelled() {
		k := min(n, chunk)
		if at := m.streams[here]; need.stages != 0 {
			m.stage(need.stages, at.Rows[at.At:], design)
		}
		if table != nil {
			m.walk(id, table)
		} else {
			m.runners[id].Run(k, m.noiseFor(id, k*m.Coordinates), m.streams[:]...)
		}
		for i := range m.streams {
			m.streams[i].At += k * m.streams[i].Step
		}
		n -= k
	}
}

// noiseFor returns n rows of noise, if the kernel takes any.
func (m *Machine) noiseFor(id kernelID, n int) []simd.NoiseRow {
	switch {
	case !needs[id].noise:
		return nil
	case m.silent:
		return silence[:]
	}
	return m.Noise.Rows(n)
}

// walk does one frame of a kernel that walks the coordinates.
func (m *Machine) walk(id kernelID, table *simd.Table) {
	streams := m.streams
	for first := 0; first < m.Coordinates; first += noiseRows {
		for i := here; i < streamCount; i++ {
			streams[i].At, streams[i].Step = m.streams[i].At+first, 1
		}
		n := min(noiseRows, m.Coordinates-first)
		m.runners[id].Walk(table, first, n, m.noiseFor(id, n), streams[:]...)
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
