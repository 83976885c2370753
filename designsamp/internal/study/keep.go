package study

import (
	"cmp"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

// Keeper stores the finished pieces of an answer, so that a later call need not do them again.
// As with encoding/gob, a piece is a pointer to any plain data.
type Keeper interface {
	// Load reports false if there is no sound piece of that name and type.
	Load(name string, piece any) bool
	// Save may fail. The answer is no worse for that, so the keeper reports it in its own way.
	Save(name string, piece any)
}

// piece is what is stored of some work.
type piece[T any] struct {
	Value    T
	Warnings judge.Warnings
}

// keyOf names the work that a label describes. A study's random numbers and precision decide the rest.
func (s *Study) keyOf(label string) string {
	key := s.Config.Key.Sub(fmt.Sprint(label, " to ", s.Precision), 0)
	return fmt.Sprintf("%x", key[:10])
}

// kept does some work, unless its result is stored. Results depend on nothing but the work's
// own label and random numbers, so an answer that resumes is the same as one that never stopped.
func kept[T any](s *Study, label string, work func(*Study) (T, error)) (T, error) {
	name := s.keyOf(label)
	var stored piece[T]
	if s.Keeper != nil && s.Keeper.Load(name, &stored) {
		s.Warnings.Adopt(stored.Warnings)
		return stored.Value, nil
	}
	own := *s
	own.Warnings = &judge.Warnings{}
	value, err := work(&own)
	s.Warnings.Adopt(*own.Warnings)
	err = cmp.Or(own.Warnings.Refusal(), err)
	if s.Keeper != nil && err == nil && own.Unhurried() {
		s.Keeper.Save(name, &piece[T]{value, *own.Warnings})
	}
	return value, err
}

// Unhurried reports whether the work so far is what it would have been with no stop or time limit. Only that is stored.
func (s *Study) Unhurried() bool {
	return !s.hurried() && (s.End.IsZero() || !s.Warnings.Rushed())
}

// Whole does the work of an answer, with what comes before and after every kind.
func Whole[T any](s *Study, work func(*Study) (T, error)) (value T, err error) {
	s.Report("starting on the back end "+string(s.Config.Engine.Backend), 0)
	own := *s
	own.Warnings = &judge.Warnings{}
	if err := own.findBasins(); err != nil {
		return value, err
	}
	value, err = work(&own)
	if s.hurried() {
		own.Warnings.Stopped()
	}
	s.Warnings.Adopt(*own.Warnings)
	return value, cmp.Or(own.Warnings.Refusal(), err)
}

// findBasins makes the sampling in A reach all its basins.
func (s *Study) findBasins() error {
	alone := *s
	alone.Precision = 0 // it plays no part
	heating, err := kept(&alone, "basins", func(s *Study) (int, error) {
		c, err := s.Config.WithBasins(s.Context)
		return c.Engine.Heating, err
	})
	s.Config.Engine = s.Config.Engine.WithHeating(heating)
	return err
}
