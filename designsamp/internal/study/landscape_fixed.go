package study

import (
	"context"
	"errors"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/study/ensemble"
)

// withProbabilities finds what brute force left in a model with TObs. If it failed, or
// paths that end on arrival do, the plateau of dC/dt stands in for the rates.
func (l *charting) withProbabilities(k *Study, start int, failure error) error {
	if err := l.excuse(failure); err != nil {
		return err
	}
	var c *comparison
	var anchor estimate.Number
	walk := func(s *Study, wanted []int) (err error) {
		c, anchor, err = l.walked(s, -1, wanted)
		for _, node := range wanted {
			if n := &l.nodes[node]; err == nil && c.known(node) && n.Probability.Value == 0 {
				n.Probability = c.value(node, anchor)
			}
		}
		return err
	}
	if wanted := l.lacking(probabilityOf); wanted != nil {
		if err := walk(l.part("probabilities", 0, probabilityTime), wanted); err != nil {
			return err
		}
	}
	if failure == nil {
		scale := l.result
		failure = l.rates(k, start)
		if c != nil { // the result names the anchor of the probabilities
			l.result = scale
		}
	}
	if err := l.excuse(failure); failure == nil || err != nil {
		return err
	}
	wanted := l.lacking(rateOf)
	var ends []ensemble.Plateau
	var length float64
	err := l.Context.Err()
	if err == nil && c == nil {
		err = walk(l.part("probabilities", 0, probabilityTime), wanted)
	}
	if err == nil {
		const plateauShare = 0.7 // so a rate has a little more error than its probability
		ends, length, err = l.plateaus(c, plateauShare*l.Precision)
	}
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	for _, node := range wanted {
		n := &l.nodes[node]
		switch {
		case err != nil:
			n.Missing = "no plateau"
			l.Warnings.NoCurve(err)
		case c.known(node) && ends[node].Flat():
			n.Rate, n.Method = ends[node].Rate().Times(n.Probability), Plateau
		case c.known(node):
			n.Missing = "no plateau"
			l.Warnings.NoPlateau(l.space().Format(l.grid.Design(node)), length, ends[node])
		}
	}
	return nil
}
