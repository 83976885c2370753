package study

import (
	"bytes"
	"encoding/gob"
	"fmt"

	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
)

// Keeper stores the finished pieces of an answer, so that a later call need not do them again.
type Keeper interface {
	// Load returns nil if there is no sound piece of that name.
	Load(name string) []byte
	Save(name string, data []byte) error
}

// AnswerPiece is the name of the piece that holds the last whole answer.
const AnswerPiece = "answer"

// piece is what is stored of some work. Key tells it from any other.
type piece[T any] struct {
	Key      string
	Value    T
	Warnings judge.Warnings
}

func decodePiece[T any](data []byte) (p piece[T], err error) {
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&p)
	return p, err
}

// keyOf names the work that a label describes. A study's random numbers and precision decide the rest.
func (s *Study) keyOf(label string) string {
	key := s.Config.Key.Sub(fmt.Sprint(label, " to ", s.Precision), 0)
	return fmt.Sprintf("%x", key[:10])
}

// kept does some work, unless its result is stored. Results depend on nothing but the work's
// own label and random numbers, so an answer that resumes is the same as one that never stopped.
func kept[T any](s *Study, label string, work func(*Study) (T, error)) (T, error) {
	return keptAs(s, s.keyOf(label), label, work)
}

// Whole is kept for an answer as a whole.
func Whole[T any](s *Study, work func(*Study) (T, error)) (T, error) {
	return keptAs(s, AnswerPiece, AnswerPiece, func(s *Study) (value T, err error) {
		s.Report("starting on the back end "+string(s.Config.Engine.Backend), 0)
		if err := s.findBasins(); err != nil {
			return value, err
		}
		value, err = work(s)
		if s.hurried() {
			s.Warnings.Stopped()
		}
		return value, err
	})
}

func keptAs[T any](s *Study, name, label string, work func(*Study) (T, error)) (T, error) {
	key := s.keyOf(label)
	if s.Keeper != nil {
		p, err := decodePiece[T](s.Keeper.Load(name))
		if err == nil && p.Key == key {
			s.Warnings.Adopt(p.Warnings)
			return p.Value, nil
		}
	}
	own := *s
	own.Warnings = &judge.Warnings{}
	value, err := work(&own)
	s.Warnings.Adopt(*own.Warnings)
	if s.Keeper == nil || err != nil || s.hurried() || !s.End.IsZero() && own.Warnings.Rushed() {
		return value, err
	}
	var data bytes.Buffer
	err = gob.NewEncoder(&data).Encode(piece[T]{key, value, *own.Warnings})
	if err == nil {
		err = s.Keeper.Save(name, data.Bytes())
	}
	if err != nil { // the answer is no worse for that
		s.Warnings.Unsaved(err)
	}
	return value, nil
}

// JoinAnswers pools the answers in the data of each shard's AnswerPiece, and adds their warnings to w.
func JoinAnswers[T joinable[T]](shards [][]byte, w *judge.Warnings) (joined T, err error) {
	var all []T
	var warnings []judge.Warnings
	for _, data := range shards {
		p, err := decodePiece[T](data)
		if err != nil {
			return joined, fmt.Errorf("a shard's answer cannot be read: %w", err)
		}
		all, warnings = append(all, p.Value), append(warnings, p.Warnings)
	}
	w.Adopt(judge.Merged(warnings))
	return all[0].Join(all, w), nil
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
