package surface

import "slices"

// factor is a power of a standardised parameter or, with no power, the
// indicator of one value of a discrete one.
type factor struct {
	param, power int
	value        float64
}

// basis is a list of products of factors.
type basis [][]factor

// family names a basis: polynomials of a degree, with or without products of
// different parameters. A discrete parameter adds a constant for each value, which in products has the degree 1.
type family struct {
	degree int
	mixed  bool
}

// basis returns nil if it would have more than most terms.
func (d *domain) basis(f family, most int) basis {
	b := basis{}
	var grow func(term []factor, from, left int)
	grow = func(term []factor, from, left int) {
		for k := from; k < len(d.axes) && len(b) <= most; k++ {
			for _, next := range d.factors(k, left) {
				longer := append(slices.Clone(term), next)
				if len(longer) > 1 || next.power > 0 { // the constants come last, and do not count toward most
					b = append(b, longer)
				}
				if f.mixed {
					grow(longer, k+1, left-max(next.power, 1))
				}
			}
		}
	}
	grow(nil, 0, f.degree)
	if len(b) > most {
		return nil
	}
	for k, a := range d.axes {
		for _, constant := range d.factors(k, 1) {
			if a.values != nil {
				b = append(b, []factor{constant})
			}
		}
	}
	return b
}

// factors lists those of one parameter, up to a degree.
func (d *domain) factors(k, degree int) (all []factor) {
	a := d.axes[k]
	for power := 1; power <= degree && a.values == nil && a.sd > 0; power++ {
		all = append(all, factor{param: k, power: power})
	}
	for i := 1; i < len(a.values) && degree > 0; i++ {
		all = append(all, factor{param: k, value: a.values[i]})
	}
	return all
}

// features writes the value of each term at p.
func (d *domain) features(b basis, p, into []float64) []float64 {
	for i, term := range b {
		v := 1.0
		for _, f := range term {
			a := &d.axes[f.param]
			if f.power == 0 && p[f.param] != f.value {
				v = 0
			}
			for range f.power {
				v *= (p[f.param] - a.mean) / a.sd
			}
		}
		into[i] = v
	}
	return into
}

// embed copies the coefficients of the terms that two fits share.
func embed(to, from *fit) {
	for i, term := range to.basis {
		j := slices.IndexFunc(from.basis, func(other []factor) bool { return slices.Equal(term, other) })
		if j >= 0 {
			to.theta[i] = from.theta[j]
		}
	}
}
