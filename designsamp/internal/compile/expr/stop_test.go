package expr

import (
	"context"
	"testing"
)

func TestALargeGraphStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g := New()
	g.StopWith(ctx)
	built := 0
	defer func() {
		if err, _ := recover().(error); err == nil || built < pollNodes/2 || built > pollNodes {
			t.Errorf("the graph stopped after %d nodes, with %v", built, err)
		}
	}()
	for ; built < 10*pollNodes; built++ {
		g.Const(float64(built))
	}
}
