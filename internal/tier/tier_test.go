package tier

import "testing"

// skipper notes a skip in place of making one.
type skipper struct {
	testing.TB
	skipped bool
}

func (s *skipper) Skipf(string, ...any) { s.skipped = true }

func TestEachTierTakesInTheCheaperOnes(t *testing.T) {
	for _, c := range []struct {
		long, slow           string
		skipsLong, skipsSlow bool
	}{{"", "", true, true}, {"1", "", false, true}, {"", "1", false, false}} {
		t.Setenv(longVariable, c.long)
		t.Setenv(slowVariable, c.slow)
		long, slow := &skipper{TB: t}, &skipper{TB: t}
		Long(long)
		Slow(slow)
		if long.skipped != c.skipsLong || slow.skipped != c.skipsSlow {
			t.Errorf("%+v: skipped long %v and slow %v", c, long.skipped, slow.skipped)
		}
	}
}
