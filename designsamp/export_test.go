package designsamp

import (
	"context"

	"github.com/designsamp/designsamp/designsamp/internal/study"
)

// EngineOf lets the benchmarks, which import the ready models, reach an engine.
var EngineOf = Model.compile

// Configure lets the controls put a run together with a part left out.
var Configure = configure

// MechanismOf is Mechanism before its conversion, which drops the transitions.
func MechanismOf(ctx context.Context, m Model, p []float64, o Options) (*study.Mechanism, error) {
	var found *study.Mechanism
	_, err := answer(ctx, &m, o, question{}, func(s *study.Study, _ Options) (_ *MechanismResult, err error) {
		found, err = s.Mechanism(p, nil, m.suggestCoordinates)
		return nil, err
	})
	return found, err
}
