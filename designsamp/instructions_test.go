package designsamp_test

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/internal/compile/noise"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/models"
)

// processor is one that llvm-mca has a model of.
type processor struct {
	backend      simd.Backend
	triple, name string
}

var processors = []processor{
	{simd.AVX2, "x86_64", "znver3"}, {simd.AVX2, "x86_64", "skylake"},
	{simd.NEON, "aarch64", "neoverse-v2"}, {simd.NEON, "aarch64", "neoverse-n1"},
}

// llvm runs one of LLVM's tools. $LLVM_BIN is their folder; the default is that of Debian's llvm-19.
func llvm(b *testing.B, tool, input string, args ...string) string {
	b.Helper()
	command := exec.Command(cmp.Or(os.Getenv("LLVM_BIN"), "/usr/lib/llvm-19/bin")+"/"+tool, args...)
	var complaints strings.Builder
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	out, err := command.Output()
	if err != nil || strings.Contains(complaints.String(), "invalid") {
		b.Fatalf("%s, from LLVM 19 or later in $LLVM_BIN: %v %s", tool, err, &complaints)
	}
	return string(out)
}

// estimate returns the instructions in one pass of a loop, and the cycles that llvm-mca gives it.
func (c processor) estimate(b *testing.B, loop []byte) (instructions, cycles float64) {
	const passes = 40 // enough to hide the first one's start
	assembly := llvm(b, "llvm-mc", fmt.Sprintf("% #x", loop), "--disassemble", "--triple="+c.triple)
	report := llvm(b, "llvm-mca", assembly, "--mtriple="+c.triple, "--mcpu="+c.name,
		fmt.Sprint("--iterations=", passes), "--all-views=false", "--summary-view")
	figure := func(name string) float64 {
		match := regexp.MustCompile(name + `:\s*(\d+)`).FindStringSubmatch(report)
		if match == nil {
			b.Fatalf("llvm-mca gave no %s:\n%s", name, report)
		}
		total, _ := strconv.ParseFloat(match[1], 64)
		return total / passes
	}
	return figure("Instructions"), figure("Total Cycles")
}

// BenchmarkInstructions runs no kernel, so it serves for any processor. It counts the instructions for one step
// of one copy, with its noise, and reports llvm-mca's estimate of their cycles. That estimate knows nothing of
// the caches, nor that a step must wait for the one before.
func BenchmarkInstructions(b *testing.B) {
	for _, model := range []ds.Model{models.Well(), models.Cage()} {
		e, err := ds.EngineOf(model, "")
		if err != nil {
			b.Fatal(err)
		}
		noisePasses := float64(e.Coordinates) / float64(noise.LongBatch)
		for _, c := range processors {
			b.Run(fmt.Sprintf("%s/%s/%s", model.Name, c.backend, c.name), func(b *testing.B) {
				step, stepCycles := c.estimate(b, e.Step(false).Loop(c.backend))
				draw, drawCycles := c.estimate(b, simd.SourceLoop(noise.Code(noise.LongBatch), c.backend))
				b.ReportMetric(0, "ns/op")
				b.ReportMetric((step+noisePasses*draw)/simd.Lanes, "instructions")
				b.ReportMetric((stepCycles+noisePasses*drawCycles)/simd.Lanes, "estimated-cycles")
			})
		}
	}
}
