package field

import "unsafe"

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

// The routines below take most of the time of a loop that runs apart. Go does not unroll a loop over the axes, so
// they are written out for two dimensions and for three.

// points views coordinates as a point for each particle.
func points[P [2]float64 | [3]float64](x []float64) []P {
	var p P
	return unsafe.Slice((*P)(unsafe.Pointer(unsafe.SliceData(x))), len(x)/len(p))
}

// differences sets a column for each axis to the position of the particle at one place, less that of the last.
func (t tuples) differences(columns, x []float64, place, dim int) {
	switch sites, gap := t.particles[place:], t.arity-1-place; dim {
	case 1:
		for k, at := 0, 0; at < len(sites); k, at = k+1, at+t.arity {
			columns[k] = x[sites[at]] - x[sites[at+gap]]
		}
	case 2:
		differences2((*[2 * batch]float64)(columns), points[[2]float64](x), sites, t.arity, gap)
	default:
		differences3((*[3 * batch]float64)(columns), points[[3]float64](x), sites, t.arity, gap)
	}
}

func differences2(columns *[2 * batch]float64, x [][2]float64, sites []int32, arity, gap int) {
	for k, at := 0, 0; k < batch && at < len(sites); k, at = k+1, at+arity {
		a, b := &x[sites[at]], &x[sites[at+gap]]
		columns[k], columns[batch+k] = a[0]-b[0], a[1]-b[1]
	}
}

func differences3(columns *[3 * batch]float64, x [][3]float64, sites []int32, arity, gap int) {
	for k, at := 0, 0; k < batch && at < len(sites); k, at = k+1, at+arity {
		a, b := &x[sites[at]], &x[sites[at+gap]]
		columns[k], columns[batch+k], columns[2*batch+k] = a[0]-b[0], a[1]-b[1], a[2]-b[2]
	}
}

// oppose adds a column for each axis to the particle at one place, and takes it from the last.
func (t tuples) oppose(gradient, columns []float64, place, dim int) {
	switch sites, gap := t.particles[place:], t.arity-1-place; dim {
	case 1:
		for k, at := 0, 0; at < len(sites); k, at = k+1, at+t.arity {
			gradient[sites[at]] += columns[k]
			gradient[sites[at+gap]] -= columns[k]
		}
	case 2:
		oppose2(points[[2]float64](gradient), (*[2 * batch]float64)(columns), sites, t.arity, gap)
	default:
		oppose3(points[[3]float64](gradient), (*[3 * batch]float64)(columns), sites, t.arity, gap)
	}
}

func oppose2(gradient [][2]float64, columns *[2 * batch]float64, sites []int32, arity, gap int) {
	for k, at := 0, 0; k < batch && at < len(sites); k, at = k+1, at+arity {
		a, b := &gradient[sites[at]], &gradient[sites[at+gap]]
		x, y := columns[k], columns[batch+k]
		a[0], a[1] = a[0]+x, a[1]+y
		b[0], b[1] = b[0]-x, b[1]-y
	}
}

func oppose3(gradient [][3]float64, columns *[3 * batch]float64, sites []int32, arity, gap int) {
	for k, at := 0, 0; k < batch && at < len(sites); k, at = k+1, at+arity {
		a, b := &gradient[sites[at]], &gradient[sites[at+gap]]
		x, y, z := columns[k], columns[batch+k], columns[2*batch+k]
		a[0], a[1], a[2] = a[0]+x, a[1]+y, a[2]+z
		b[0], b[1], b[2] = b[0]-x, b[1]-y, b[2]-z
	}
}
