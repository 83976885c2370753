package designsamp_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/field"
	"github.com/designsamp/designsamp/designsamp/internal/random"
)

// timedMolecules runs a benchmark on each NAME.xml and NAME.pdb in the folder $DESIGNSAMP_MOLECULES,
// which benchmarks/run molecules fills. read makes the molecule's engine.
func timedMolecules(b *testing.B, run func(b *testing.B, read func() *dynamics.Engine)) {
	folder := os.Getenv("DESIGNSAMP_MOLECULES")
	systems, err := filepath.Glob(filepath.Join(folder, "*.xml"))
	if folder == "" || err != nil {
		b.Skip("needs the molecules of benchmarks/run molecules")
	}
	for _, system := range systems {
		stem := strings.TrimSuffix(system, ".xml")
		b.Run(filepath.Base(stem), func(b *testing.B) {
			run(b, func() *dynamics.Engine {
				m, err := ds.ReadOpenMM(system, stem+".pdb")
				if err != nil {
					b.Fatal(err)
				}
				m.A, m.B, m.Dynamics = "0 < 1", "1 < 0", ds.Thermostat{Kelvin: 300, CollisionRate: 1, Dt: 0.001}
				e, err := ds.EngineOf(m, "")
				if err != nil {
					b.Fatal(err)
				}
				return e
			})
		})
	}
}

// BenchmarkMoleculeLoad goes from a molecule's files to the machine code and tables of all its dynamics kernels.
func BenchmarkMoleculeLoad(b *testing.B) {
	timedMolecules(b, func(b *testing.B, read func() *dynamics.Engine) {
		for b.Loop() {
			read().CompileAll()
		}
	})
}

// BenchmarkMoleculeDynamics carries 16 trajectories on, and stores their frames. It reports the time for one step of one copy.
func BenchmarkMoleculeDynamics(b *testing.B) {
	timedMolecules(b, func(b *testing.B, read func() *dynamics.Engine) {
		e := read()
		steps := max(10000/e.Coordinates/e.Dim, 1)
		m, path := e.NewMachine(b.Context(), random.Root(1, 0)), e.NewPath(steps+1)
		simd.Broadcast(path.X(0), e.Start)
		m.Launch(path, nil)
		for b.Loop() {
			m.Grow(path, 1, 1, steps, nil)
			copy(path.Frames(0, 2), path.Frames(steps, 2))
		}
		b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*steps*simd.Lanes), "ns/step")
		if states := m.Inspect(path.X(1), nil).State; slices.Contains(states[:], dynamics.Lost) {
			b.Fatal("a trajectory is not finite")
		}
	})
}

// BenchmarkMoleculeFloor sets the kernels of each kind of term beside their floor:
// their arithmetic or their divisions at the processor's peak rate, whichever takes longer.
func BenchmarkMoleculeFloor(b *testing.B) {
	timedMolecules(b, func(b *testing.B, read func() *dynamics.Engine) {
		e := read()
		simple, division := peak(e.Backend, false), peak(e.Backend, true)
		evaluator := e.Field.NewEvaluator(make([]simd.Row, e.Field.Rows))
		evaluator.Evaluate(field.Gradient, dynamics.Rows(e.Start), nil)
		kinds := map[string][]field.Kernel{}
		for _, k := range evaluator.Kernels() {
			kinds[k.Name] = append(kinds[k.Name], k)
		}
		for _, name := range slices.Sorted(maps.Keys(kinds)) {
			b.Run(name, func(b *testing.B) {
				var sites, operations int
				var floor float64
				for _, k := range kinds[name] {
					plain, divisions := k.Arithmetic()
					sites, operations = sites+k.Sites, operations+k.Sites*(plain+divisions)
					floor += float64(k.Sites) * max(float64(plain)*simple, float64(divisions)*division)
				}
				b.ReportMetric(fastest(sites, func() {
					for _, k := range kinds[name] {
						k.Run()
					}
				}), "ns/op")
				b.ReportMetric(float64(sites), "sites")
				b.ReportMetric(float64(operations)/float64(sites), "operations")
				b.ReportMetric(floor/float64(sites), "ns-floor")
			})
		}
	})
}
