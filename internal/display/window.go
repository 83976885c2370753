package display

import (
	"io"
	"math"
	"os"

	"golang.org/x/term"
)

// What is assumed of a terminal that does not say: the classic width, and the
// cell of a small font, so that a picture errs on the side of fitting.
const (
	defaultColumns    = 80
	defaultCellWidth  = 8
	defaultCellHeight = 16
)

// window is the size of a terminal.
type window struct {
	columns, rows int
	width, height int // in pixels, or 0 if the terminal does not say
}

func windowOf(w io.Writer) window {
	f, ok := w.(*os.File)
	if !ok {
		return window{columns: defaultColumns}
	}
	columns, rows, err := term.GetSize(int(f.Fd()))
	if err != nil || columns == 0 {
		return window{columns: defaultColumns}
	}
	width, height := pixels(f)
	return window{columns, rows, width, height}
}

// cell is the size of one character, in pixels.
func (w window) cell() (width, height int) {
	if w.rows == 0 || w.width < w.columns || w.height < w.rows {
		return defaultCellWidth, defaultCellHeight
	}
	return w.width / w.columns, w.height / w.rows
}

// usableWidth is the width of all the columns, in pixels.
func (w window) usableWidth() int {
	cellWidth, _ := w.cell()
	return w.columns * cellWidth
}

// rowsAtFullWidth is the height in rows of a picture scaled to all the columns.
func (w window) rowsAtFullWidth(width, height int) int {
	_, cellHeight := w.cell()
	scaled := float64(height) * float64(w.usableWidth()) / float64(width)
	return max(1, int(math.Round(scaled/float64(cellHeight))))
}
