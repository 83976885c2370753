package parallel

import (
	"errors"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/memory"
)

func TestAShortageOfMemoryIsAPlainError(t *testing.T) {
	err := Protect(func() error {
		memory.Make[float64]("the paths", int(memory.Limit()))
		return nil
	})
	if _, short := errors.AsType[memory.Shortage](err); !short || !strings.HasPrefix(err.Error(), "the paths outgrew") {
		t.Errorf("the error is %v", err)
	}
}
