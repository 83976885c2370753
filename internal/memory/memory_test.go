package memory

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

func TestTheSmallestLimitHolds(t *testing.T) {
	none := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	got := least(map[string]memlimit.Provider{"machine": memlimit.Limit(9), "cgroup": memlimit.Limit(4), "ulimit": none})
	if got != (limit{4, "cgroup"}) {
		t.Errorf("the limit is %v, want 4 from the cgroup", got)
	}
	if got := least(map[string]memlimit.Provider{"ulimit": none}); !math.IsInf(got.bytes, 1) {
		t.Errorf("with no limit, it is %v", got)
	}
}

func TestCheckNamesWhatDoesNotFit(t *testing.T) {
	if err := Check("a little", 1<<20); err != nil {
		t.Error(err)
	}
	err := Check("the paths", Limit()) // some is in use already
	if err == nil || !strings.HasPrefix(err.Error(), "the paths would take") || !strings.Contains(err.Error(), tightest().source) {
		t.Errorf("the error is %v", err)
	}
}

func TestMakePanicsWithAShortage(t *testing.T) {
	if n := len(Make[float64]("the paths", 1<<20)); n != 1<<20 {
		t.Errorf("the length is %d", n)
	}
	defer func() {
		if shortage, ok := recover().(Shortage); !ok || !strings.HasPrefix(shortage.Error(), "the paths outgrew") {
			t.Errorf("the panic is %v", shortage)
		}
	}()
	Make[float64]("the paths", int(Limit()))
}

func TestAFileThatDoesNotFitIsNotRead(t *testing.T) {
	const size = 1 << 20
	file := filepath.Join(t.TempDir(), "large")
	if err := os.WriteFile(file, make([]byte, size), 0o666); err != nil {
		t.Fatal(err)
	}
	if data, err := ReadFile(file); err != nil || len(data) != size {
		t.Fatalf("%d bytes were read, with the error %v", len(data), err)
	}
	system := tightest
	defer func() { tightest = system }()
	tightest = func() limit { return limit{size, "the cgroup"} }
	if _, err := ReadFile(file); err == nil || !strings.Contains(err.Error(), "the cgroup leaves") {
		t.Errorf("the error is %v", err)
	}
}
