package field

// tuples is a batch of sites. Its methods move numbers between the particles and the columns of a kernel.
// Each particle has stride numbers, and each column has room for a whole batch.
type tuples struct {
	particles []int32
	arity     int
}

// gather sets each entry of a column to the number of the particle at one place in its site.
func (t tuples) gather(column, numbers []float64, place, stride int) {
	for k := range column {
		column[k] = numbers[int(t.particles[k*t.arity+place])*stride]
	}
}

// scatter is the reverse of gather, but adds. With the place everyone, it adds all to the first number.
func (t tuples) scatter(numbers, column []float64, place, stride int) {
	if place == everyone {
		sum := numbers[0]
		for _, v := range column {
			sum += v
		}
		numbers[0] = sum
		return
	}
	for k, v := range column {
		numbers[int(t.particles[k*t.arity+place])*stride] += v
	}
}

// differences sets a column for each axis to the position of the particle at one place, less that of the last.
func (t tuples) differences(columns, x []float64, place, dim int) {
	last := t.arity - 1
	for k, at := 0, 0; at < len(t.particles); k, at = k+1, at+t.arity {
		a, b := x[int(t.particles[at+place])*dim:][:dim], x[int(t.particles[at+last])*dim:][:dim]
		for axis := range a {
			columns[axis*batch+k] = a[axis] - b[axis]
		}
	}
}

// oppose adds a column for each axis to the particle at one place, and takes it from the last.
func (t tuples) oppose(gradient, columns []float64, place, dim int) {
	last := t.arity - 1
	for k, at := 0, 0; at < len(t.particles); k, at = k+1, at+t.arity {
		a, b := gradient[int(t.particles[at+place])*dim:][:dim], gradient[int(t.particles[at+last])*dim:][:dim]
		for axis := range a {
			v := columns[axis*batch+k]
			a[axis] += v
			b[axis] -= v
		}
	}
}
