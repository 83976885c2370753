package designsamp

import (
	"github.com/designsamp/designsamp/designsamp/internal/format2"
	"github.com/designsamp/designsamp/designsamp/internal/store"
)

// migrateAnswer reads an answer of format 2, which holds what the study found, and the rest only as the question's text.
func migrateAnswer(place *store.Place) (Answer, error) {
	q, err := format2.ParseQuestion(place.Work.Command, place.Work.Question)
	if err != nil {
		return nil, err
	}
	found, err := format2.Read(place.Dir, place.Work.Command)
	if err != nil {
		return nil, err
	}
	if found == nil {
		return nil, errUnfinished(place)
	}
	m, o := recorded(&place.Work.Manifest)
	space, err := m.space()
	if err != nil {
		return nil, err
	}
	p, err := Design(q.Design).in(space, "the stored design")
	if err != nil {
		return nil, err
	}
	if found.Landscape != nil {
		q.Formula = found.Landscape.Of
	}
	formula, err := m.formulaOfRates(q.Formula)
	switch {
	case err != nil:
		return nil, err
	case found.Rate != nil:
		return m.rate(found.Rate, found.Warnings), nil
	case found.Landscape != nil:
		return m.landscape(found.Landscape, formula, found.Warnings)
	case found.Mechanism != nil:
		return m.mechanism(p, found.Mechanism, found.Warnings), nil
	case found.Routes != nil:
		return m.routes(p, q.Over, found.Routes, found.Warnings), nil
	case found.Optimum != nil:
		r := m.optimum(found.Optimum, formula, o, found.Warnings)
		r.Factor, r.Targets = q.Factor, q.Targets
		return r, nil
	}
	return m.sensitivity(p, found.Slopes, formula, found.Warnings), nil
}
