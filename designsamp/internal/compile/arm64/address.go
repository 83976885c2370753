package arm64

import (
	"slices"

	"github.com/designsamp/designsamp/designsamp/internal/compile/regalloc"
)

// A pair of vectors can be loaded only within a KiB of a register, which is eight rows either way.
// So spare registers point further into the streams, each to the middle of a window.
const windowBytes = 2048

// window is a part of a stream. The stream's own register serves the one numbered 0, unless it is displaced.
type window struct {
	stream, number int
	// word is that of the table's record which displaces the window, or undisplaced.
	word int
}

const undisplaced = -1

// opening is a window with the register that points to it.
type opening struct {
	window
	register int
}

// reach returns a register and a short offset for an offset in a stream.
func (g *generator) reach(stream, word, offset int) (register, rest int) {
	w := window{stream, (offset + windowBytes/2) / windowBytes, word}
	rest = offset - w.number*windowBytes
	from := base(stream)
	if w.number == 0 && word == undisplaced {
		return from, rest
	}
	register, known := g.open(w)
	if known {
		return register, rest
	}
	if word != undisplaced {
		g.general(register, base(regalloc.TableStream), 8*word)
		g.addGeneral(register, from, register)
		from = register
	}
	g.addOffset(register, from, w.number*windowBytes)
	return register, rest
}

// open finds a window's register, or else gives it a new one or the least recently used.
func (g *generator) open(w window) (register int, known bool) {
	at := slices.IndexFunc(g.windows, func(o opening) bool { return o.window == w })
	known = at >= 0
	if !known && len(g.windows) < len(windowRegisters) {
		register = windowRegisters[len(g.windows)]
	} else {
		at = max(at, 0)
		register = g.windows[at].register
		g.windows = slices.Delete(g.windows, at, at+1)
	}
	g.windows = append(g.windows, opening{w, register})
	return register, known
}
