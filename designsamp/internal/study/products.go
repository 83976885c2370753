package study

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
	"github.com/designsamp/designsamp/designsamp/internal/study/goal"
)

// Product is the rate into one product. It is zero if it was not found.
type Product struct {
	Name   string
	Rate   estimate.Number
	Method string
}

// Yields is each product's share of all those that have a rate. Their errors are independent.
func Yields(products []Product) (yields []estimate.Number) {
	var total, variance float64
	for _, p := range products {
		total += p.Rate.Value
		variance += estimate.Square(p.Rate.Error)
	}
	for _, p := range products {
		if p.Rate.Value == 0 {
			yields = append(yields, estimate.Number{})
			continue
		}
		share := p.Rate.Value / total
		others := math.Sqrt(max(variance-estimate.Square(p.Rate.Error), 0))
		shareError := math.Hypot((1-share)*p.Rate.Error, share*others) / total
		yields = append(yields, estimate.Number{Value: share, Error: shareError})
	}
	return yields
}

// ValueOf is a formula's value at a design. It is not known if the formula is nil, or one of its rates was not found.
func ValueOf(f *goal.Formula, products []Product, p []float64) (value estimate.Number, known bool) {
	if f == nil {
		return value, false
	}
	var rates []estimate.Number
	for _, name := range f.Products() {
		i := slices.IndexFunc(products, func(p Product) bool { return p.Name == name })
		if i < 0 || products[i].Rate.Value == 0 {
			return value, false
		}
		rates = append(rates, products[i].Rate)
	}
	return f.Measured(rates, p), true
}

func joinProducts[T any](all []T, w *judge.Warnings, of func(T) []Product) []Product {
	joined := slices.Clone(of(all[0]))
	for i := range joined {
		joined[i].Rate = pooled(all, w, func(result T) estimate.Number { return of(result)[i].Rate })
		for _, result := range all {
			joined[i].Method = cmp.Or(joined[i].Method, of(result)[i].Method)
		}
	}
	return joined
}

// toward returns the study in which a product takes the place of B, with that share of the time left.
func (s *Study) toward(product string, share float64) (*Study, error) {
	if product == system.ProductB {
		own := *s
		own.End = s.deadline(share)
		return &own, nil
	}
	other, err := s.part("rival "+product, 0, share).of(s.Config.Engine.Toward(product))
	if err != nil {
		return nil, err
	}
	other.Config.First = judge.Path{} // it leads to B
	other.Report = func(stage string, fraction float64) { s.Report(product+": "+stage, fraction) }
	return other, nil
}

// ofProduct says which product an error is about, as the methods all speak of B.
func ofProduct(product string, err error) error {
	if err == nil || product == system.ProductB {
		return err
	}
	return fmt.Errorf("with %s in the place of B, %w", system.FieldOf(product), err)
}

// fatal reports whether an error is one that other designs or products would meet too.
func (s *Study) fatal(err error) bool {
	_, panicked := errors.AsType[*parallel.Panic](err)
	_, refused := errors.AsType[*judge.RefusalError](err)
	return panicked || refused || errors.Is(err, dynamics.ErrOverlap) || err != nil && s.Context.Err() != nil
}

// eachProduct calls work for each of some products, and shares out the time. A rival that fails
// gets a warning, if some product before it has a result and the fault is not the model's.
func (s *Study) eachProduct(products []string, work func(at *Study, i int) error) error {
	for i, product := range products {
		at, err := s.toward(product, 1/float64(len(products)-i))
		if err == nil {
			err = ofProduct(product, work(at, i))
		}
		switch {
		case err == nil:
		case i == 0 || s.fatal(err) && s.Context.Err() == nil:
			return err
		default:
			s.Warnings.NoRival(product, err)
		}
	}
	return nil
}
