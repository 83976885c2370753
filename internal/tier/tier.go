// Package tier sorts tests by their cost, so that a plain go test takes only minutes.
//
// DESIGNSAMP_LONG=1 adds the long tests, of some seconds each, which CI runs.
// DESIGNSAMP_SLOW=1 adds those and the slow ones, which repeat over many seeds.
package tier

import (
	"os"
	"testing"
)

const (
	longVariable = "DESIGNSAMP_LONG"
	slowVariable = "DESIGNSAMP_SLOW"
)

// RunsSlow reports whether the slow tests are wanted.
func RunsSlow() bool { return os.Getenv(slowVariable) != "" }

// RunsLong reports whether the long tests are wanted.
func RunsLong() bool { return RunsSlow() || os.Getenv(longVariable) != "" }

// Long skips a test unless the long ones are wanted.
func Long(t testing.TB) {
	t.Helper()
	if !RunsLong() {
		t.Skipf("set %s=1 to run", longVariable)
	}
}

// Slow skips a test unless the slow ones are wanted.
func Slow(t testing.TB) {
	t.Helper()
	if !RunsSlow() {
		t.Skipf("set %s=1 to run", slowVariable)
	}
}
