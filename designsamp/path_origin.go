package designsamp

import (
	"errors"
	"runtime"
	"sync"
	"weak"

	"github.com/designsamp/designsamp/designsamp/internal/format/coordinates"
	"github.com/designsamp/designsamp/internal/lists"
)

// origin is what is known of the system that a path is of.
type origin struct {
	model Model
	// bare is set if the model has only particles, as read from a file: no energy, bonds or states.
	bare bool
}

// origins lets Show draw a path with no model given. Path cannot hold its model, because programs write
// it without keys. So this maps the array behind Path.Frames, weakly, to an origin; copies of
// a path share that array, and so do slices of its frames.
var origins sync.Map

// key is the last slot of the array behind the frames, or nil.
func (p Path) key() *[]float64 {
	if cap(p.Frames) == 0 {
		return nil
	}
	return &p.Frames[:cap(p.Frames)][cap(p.Frames)-1]
}

// from records where a path came from, for as long as its frames are in use, and returns it.
func (p Path) from(o origin) Path {
	slot := p.key()
	if slot == nil {
		return p
	}
	key := weak.Make(slot)
	_, known := origins.Swap(key, o)
	if !known {
		runtime.AddCleanup(slot, func(key weak.Pointer[[]float64]) { origins.Delete(key) }, key)
	}
	return p
}

// origin returns what from recorded or, for a path built by hand, particles with nothing known of them.
func (p Path) origin() (origin, error) {
	if len(p.Frames) == 0 {
		return origin{}, errors.New("the path has no frames. If a call should have made it, look at that call's error")
	}
	if o, known := origins.Load(weak.Make(p.key())); known {
		return o.(origin), nil
	}
	if p.Dim < 1 || p.Dim > 3 || len(p.Frames[0]) == 0 || len(p.Frames[0])%p.Dim != 0 {
		return origin{}, errors.New("this path does not say what it is of; show model.Animate(path), or set its Dim")
	}
	return origin{Model{Dim: p.Dim, Particles: make([]Particle, len(p.Frames[0])/p.Dim)}, true}, nil
}

// originOf is the system as far as a file describes it.
func originOf(f *coordinates.File) origin {
	m := Model{Dim: f.Dim, Box: f.Box, Particles: lists.Map(f.Types, func(kind string) Particle { return Particle{Type: kind} })}
	if f.Named() {
		m.Atoms = publicAtoms(f.Atoms(nil))
	}
	return origin{m, true}
}
