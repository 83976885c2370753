// Package xyz reads and writes XYZ and extended XYZ files.
package xyz

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
)

// MaxAtoms is the most particles that a model may have.
const MaxAtoms = 1000

const maxLine = 1 << 20 // bytes

// Frame is one configuration.
type Frame struct {
	// Line is the number of the line with the atom count.
	Line  int
	Atoms []Atom
	// Dim is the number of coordinates given for each atom: 3 in a standard file.
	Dim int
	// Lattice holds the cell vectors, and Periodic says which of them repeat.
	Lattice  [3][3]float64
	Periodic [3]bool
	// Info holds the other key=value pairs of the comment line.
	Info map[string]string

	// fullDigits says that every coordinate is spelled as Write spells it.
	fullDigits bool
	// typed says that the frame has the column of types that Write adds.
	typed bool
}

// Atom is one line of a frame. Mass is zero if the file has none.
type Atom struct {
	Type     string
	Position [3]float64
	Mass     float64
}

// Read calls visit with each frame of r, and stops at the first error. The
// text may be compressed with gzip or bzip2.
func Read(r io.Reader, visit func(Frame) error) error {
	text, err := packed.Text(r)
	if err != nil {
		return err
	}
	in := &scanner{lines: bufio.NewScanner(text)}
	in.lines.Buffer(nil, maxLine)
	in.lines.Split(in.split)
	err = in.frames(visit)
	switch cause := in.lines.Err(); {
	case errors.Is(cause, bufio.ErrTooLong):
		return fmt.Errorf("line %d: longer than %d bytes; is this an XYZ file?", in.line+1, maxLine)
	case cause != nil:
		return cause
	}
	return err
}

type scanner struct {
	lines   *bufio.Scanner
	line    int
	unended bool // the current line is the last, and has no line end

	// The number of atom lines so far, and the length of the last field after
	// its decimal point if that was the same in all of them, else 0.
	atoms, decimals int
}

func (in *scanner) split(data []byte, atEOF bool) (int, []byte, error) {
	n, token, err := bufio.ScanLines(data, atEOF)
	in.unended = n > 0 && data[n-1] != '\n'
	return n, token, err
}

func (in *scanner) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %w", in.line, fmt.Errorf(format, args...))
}

// next returns the next line, less the marks that joining files leaves behind.
func (in *scanner) next() (string, bool) {
	if in.lines.Err() != nil || !in.lines.Scan() {
		return "", false
	}
	in.line++
	return strings.Trim(in.lines.Text(), "\ufeff\x1a"), true
}

// fields splits the next line that is neither blank nor a # comment. It returns
// nil at the end of the file.
func (in *scanner) fields() []string {
	for {
		line, ok := in.next()
		if !ok {
			return nil
		}
		if fields := strings.Fields(line); len(fields) > 0 && fields[0][0] != '#' {
			return fields
		}
	}
}

func (in *scanner) frames(visit func(Frame) error) error {
	var last Frame
	for {
		fields := in.fields()
		if fields == nil {
			break
		}
		count, ok := atomCount(fields)
		switch {
		case !ok && last.Line > 0:
			return in.errorf("found %.40q after the %d atoms that line %d announces; is that count too small?",
				strings.Join(fields, " "), len(last.Atoms), last.Line)
		case !ok:
			return in.errorf("expected the number of atoms, found %.40q", strings.Join(fields, " "))
		case count < 1 || count > MaxAtoms:
			return in.errorf("the frame claims %.30s atoms; a model has 1 to %d", fields[0], MaxAtoms)
		}
		var err error
		last, err = in.frame(count)
		if err != nil {
			return err
		}
		if err := visit(last); err != nil {
			return err
		}
	}
	if last.Line == 0 {
		return errors.New("line 1: the file is empty")
	}
	return nil
}

// atomCount reads a line such as "5" or "5 atoms".
func atomCount(fields []string) (count int, ok bool) {
	for _, f := range fields[1:] {
		if _, err := Number(f); err == nil {
			return 0, false
		}
	}
	count, err := strconv.Atoi(fields[0])
	return count, err == nil || errors.Is(err, strconv.ErrRange)
}

func (in *scanner) frame(count int) (Frame, error) {
	f := Frame{Line: in.line, fullDigits: true}
	comment, _ := in.next()
	cols, err := f.parseComment(comment)
	if err != nil {
		return f, in.errorf("%w", err)
	}
	charges := true // the second column holds nuclear charges, as in GAMESS input
	for len(f.Atoms) < count {
		fields := in.fields()
		if fields == nil || startsFrame(fields) {
			cause := "the file is cut short, or the count is too large"
			if _, err := plain(3).atom(strings.Fields(comment)); err == nil && len(f.Atoms) == count-1 {
				cause = "the comment line after the count is missing"
			}
			return f, in.errorf("the frame ends after %d of the %d atoms that line %d announces: %s",
				len(f.Atoms), count, f.Line, cause)
		}
		if cols.total == 0 {
			cols = plain(max(1, min(3, len(fields)-1)))
		}
		if !cols.declared && cols.dim < min(3, len(fields)-1) {
			return f, in.errorf("more coordinates than the %d of the frame's first atom", cols.dim)
		}
		atom, err := cols.atom(fields)
		if err != nil {
			return f, in.errorf("%w", err)
		}
		if err := in.checkEnd(fields[len(fields)-1]); err != nil {
			return f, err
		}
		second := atom.Position[0]
		charges = charges && len(fields) == 5 && second == float64(AtomicNumber(atom.Type)) && second > 0
		for d, field := range fields[cols.pos:][:cols.dim] {
			f.fullDigits = f.fullDigits &&
				field == strconv.FormatFloat(atom.Position[d], 'e', writtenDecimals, 64)
		}
		f.Atoms = append(f.Atoms, atom)
	}
	if charges && !cols.declared && count > 1 {
		return f, in.errorf("the second column holds atomic numbers, where XYZ has x; remove it")
	}
	f.Dim = cols.dim
	f.typed = cols.declared && cols.encodedType >= 0
	return f, nil
}

func startsFrame(fields []string) bool {
	_, ok := atomCount(fields)
	return ok && len(fields) == 1
}

// checkEnd catches a file cut inside its last number, which would otherwise
// pass for a valid one: the line has no end, and fewer digits than all others.
func (in *scanner) checkEnd(last string) error {
	_, fraction, _ := strings.Cut(last, ".")
	if in.unended && in.atoms >= 2 && in.decimals >= 3 && len(fraction) < in.decimals {
		return in.errorf("the file seems cut short in the number %.30q; if it is whole, end the line", last)
	}
	in.atoms++
	if in.atoms == 1 {
		in.decimals = len(fraction)
	} else if in.decimals != len(fraction) {
		in.decimals = 0
	}
	return nil
}

var spellings = strings.NewReplacer("D", "e", "d", "e", "*^", "e", "−", "-")

// Number reads a finite number, also with Fortran's or Mathematica's exponent.
func Number(s string) (float64, error) {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil {
		x, err = strconv.ParseFloat(spellings.Replace(s), 64)
	}
	switch {
	case err != nil && strings.Contains(s, ","):
		return 0, fmt.Errorf("%.30q is not a number: use a decimal point, and spaces between columns", s)
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.Contains(s, "_"):
		return 0, fmt.Errorf("%.30q is not a finite number", s)
	}
	return x, nil
}
