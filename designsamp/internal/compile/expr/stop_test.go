package expr

import (
	"context"
	"errors"
	"testing"

	"github.com/designsamp/designsamp/designsamp/internal/parallel"
)

func TestALargeGraphStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g := New()
	g.StopWith(ctx)
	built := 0
	err := parallel.Protect(func() error {
		for ; built < 10*pollNodes; built++ {
			g.Const(float64(built))
		}
		return nil
	})
	_, crashed := errors.AsType[*parallel.Panic](err)
	if crashed || !errors.Is(err, context.Canceled) || built < pollNodes/2 || built > pollNodes {
		t.Errorf("the graph stopped after %d nodes, with %v", built, err)
	}
}
