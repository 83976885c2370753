package random

import (
	"fmt"
	"testing"
)

// Stored runs carry on from these keys. The answer is sha256sum's, of 32 zero bytes and "42/3".
func TestRootIsFixed(t *testing.T) {
	const want = "c8a95de50e98399a2f526a636b441b9688e85253bffed49353cb77421c93ed01"
	if got := fmt.Sprintf("%x", Root(42, 3)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestStreamsDifferAndRepeat(t *testing.T) {
	root := Root(1, 0)
	seen := map[uint64]bool{}
	for i, k := range []Key{
		root, Root(0, 1), Root(1, 1), root.Sub("a", 11), root.Sub("a1", 1), root.Sub("a", 1), root.Sub("b", 1),
		root.Sub("a", 1).Sub("b", 1), root.Sub("b", 1).Sub("a", 1),
	} {
		first := k.Rand().Uint64()
		if seen[first] || first != k.Stream().Uint64() {
			t.Errorf("key %d shares its stream, or does not restart it", i)
		}
		seen[first] = true
	}
}
