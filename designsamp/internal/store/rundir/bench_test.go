//go:build unix

package rundir_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/designsamp/models"
)

// BenchmarkCheckpointCost gives the wall time of a run in a directory over that
// of the same run without, with checkpoints twice as often as by default.
// The two take turns round by round, so that they see the same machine.
func BenchmarkCheckpointCost(b *testing.B) {
	for _, c := range []struct {
		model ds.Model
		moves int64
	}{{models.Well(), 7e6}, {models.Cage(), 9e5}} {
		b.Run(c.model.Name, func(b *testing.B) {
			var spent [2]time.Duration
			for b.Loop() {
				turn := [2]chan struct{}{make(chan struct{}, 1), make(chan struct{}, 1)}
				ended := make(chan error)
				for i, dir := range []string{"", b.TempDir()} {
					go func() {
						var began time.Time
						take := func() { <-turn[i]; began = time.Now() }
						give := func() { spent[i] += time.Since(began); turn[1-i] <- struct{}{} }
						o := ds.Options{Dir: dir, Moves: c.moves, Chains: 32, Checkpoint: 30 * time.Second} // half of which is the other's turn
						o.Library.Size, o.Progress = 4096, func(ds.Progress) { give(); take() }
						take()
						err := failure(c.model, o)
						give()
						ended <- err
					}()
				}
				turn[0] <- struct{}{}
				must(0, <-ended)
				must(0, <-ended)
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "with/without")
			b.ReportMetric(spent[0].Seconds()/float64(b.N), "s-without")
		})
	}
}

// BenchmarkPeakMemory compares the command's peak memory in two runs that have
// both filled the store of draws.
func BenchmarkPeakMemory(b *testing.B) {
	repl := os.Getenv("REPL")
	if repl == "" {
		b.Skip("set REPL to the path of a built repl")
	}
	peak := func(moves int) float64 {
		cmd := exec.Command(repl, "sample", filepath.Join("testdata", "quick.go"), "--reciprocal=ignored", "--chains=32", "--thin=1", fmt.Sprint("--moves=", moves), "--out", b.TempDir())
		must(0, cmd.Run())
		return float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	}
	for b.Loop() {
		short, long := peak(25e5), peak(25e6)
		b.ReportMetric(long/short, "long/short")
		b.ReportMetric(long, "maxrss")
	}
}

// BenchmarkOpenMillion opens and summarises a million draws.
func BenchmarkOpenMillion(b *testing.B) {
	for _, m := range []ds.Model{models.Well(), models.Cage()} {
		// A short run is lengthened with made-up draws, which cost the same to read.
		o := ds.Options{Dir: b.TempDir(), Chains: 32, Moves: 32 * 64, Progress: func(ds.Progress) {}}
		sample(b, m, o)
		w, saved, err := rundir.Lock(o.Dir)
		must(0, err)
		w.Begin(saved.Manifest)
		values := make([]float64, o.Chains*len(m.Design))
		for s := &saved.Checkpoint.Shards[0]; s.Draws < 1e6/32; s.Draws++ {
			for i := range values {
				values[i] = 1 + rand.Float64()
			}
			must(0, w.Append(rundir.Draw{Index: s.Draws, Values: values}))
		}
		must(0, w.Commit(saved.Checkpoint))
		must(0, w.Close())
		b.Run(m.Name, func(b *testing.B) {
			for b.Loop() {
				_ = must(ds.Open(o.Dir)).String()
			}
		})
	}
}
