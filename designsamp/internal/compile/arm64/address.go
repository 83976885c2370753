package arm64

import "slices"

// A pair of vectors can be loaded only within a KiB of a register, which is eight rows either way.
// So spare registers point further into the streams, each to the middle of a window.
const windowBytes = 2048

// window is a part of a stream. The base of the stream itself serves the one numbered 0.
type window struct{ base, number, register int }

// windows holds those that have a register, the least recently used first.
type windows []window

// reach returns a register and a short offset for the given offset from base.
func (g *generator) reach(base, offset int) (register, rest int) {
	number := (offset + windowBytes/2) / windowBytes
	rest = offset - number*windowBytes
	if number == 0 {
		return base, rest
	}
	w := window{base: base, number: number}
	at := slices.IndexFunc(g.windows, func(open window) bool { return open.base == base && open.number == number })
	known := at >= 0
	if !known && len(g.windows) < len(windowRegisters) {
		w.register = windowRegisters[len(g.windows)]
	} else {
		at = max(at, 0)
		w.register = g.windows[at].register
		g.windows = slices.Delete(g.windows, at, at+1)
	}
	g.windows = append(g.windows, w)
	if !known {
		g.addOffset(w.register, base, number*windowBytes)
	}
	return w.register, rest
}
