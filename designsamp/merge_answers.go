package designsamp

import (
	"errors"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/physics/design"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/store"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// MergeAnswers joins the finished work of Rate, or of Landscape, from directories
// made by [Options.Dir]. They must be of the same question, and differ in Options.Shard
// or Options.Seed. The result is a *RateResult or a *LandscapeResult, and nothing is written.
func MergeAnswers(shards []string, options MergeOptions) (Answer, error) {
	if len(shards) == 0 {
		return nil, errors.New("merging needs at least one shard")
	}
	found, err := store.ReadAnswers(shards, study.AnswerPiece, options.Shards, options.Partial)
	if err != nil {
		return nil, err
	}
	m := recordedModel(&found.Answer.Manifest)
	switch found.Answer.Command {
	case "rate":
		rate, err := study.JoinAnswers[*study.Rate](found.Pieces, &found.Warnings)
		if err != nil {
			return nil, err
		}
		return m.rate(rate, found.Warnings), nil
	case "landscape":
		return m.joinLandscapes(found)
	}
	return nil, fmt.Errorf("%s holds the work of %s; only rates and landscapes can be merged",
		shards[0], found.Answer.Command)
}

func (m Model) joinLandscapes(found store.AnswerShards) (Answer, error) {
	l, err := study.JoinAnswers[*study.Landscape](found.Pieces, &found.Warnings)
	if err != nil {
		return nil, err
	}
	var of *goal.Formula
	if l.Of != "" {
		spec := &system.Spec{Rivals: m.Rivals, Constants: m.Constants}
		spec.Space, err = design.NewSpace(convert(m.Design, func(p Param) design.Param { return design.Param(p) }))
		if err == nil {
			of, err = goal.Parse(l.Of, spec, simd.Portable)
		}
	}
	if err != nil {
		return nil, err
	}
	r, err := m.landscape(l, of, found.Warnings)
	if err != nil {
		return nil, err
	}
	return r, nil
}
