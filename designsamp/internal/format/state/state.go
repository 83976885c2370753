// Package state reads the positions and the box of a State that OpenMM's XmlSerializer wrote.
package state

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

// Read reads a State as one frame of atoms that have no names.
func Read(text io.Reader) (topology.File, error) {
	decoder := xml.NewDecoder(text)
	// The text is already decoded, whatever its first line declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	in := &reader{}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			in.AddCell(in.cell)
			return in.Finish("the State has no positions; ask for them with context.getState(getPositions=True)")
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return topology.File{}, fmt.Errorf("line %d: the XML is damaged or cut short: %s", syntax.Line, syntax.Msg)
		}
		if err != nil {
			return topology.File{}, err
		}
		if element, ok := token.(xml.StartElement); ok {
			if err := in.take(element, line); err != nil {
				return topology.File{}, fmt.Errorf("line %d: <%s>: %w", line, element.Name.Local, err)
			}
		}
	}
}

type reader struct {
	topology.Builder
	cell    topology.Cell
	started bool
}

func (in *reader) take(e xml.StartElement, line int) error {
	isState := attribute(e, "type") == "State"
	switch {
	case !in.started && !isState:
		return errors.New("this is not a State; save one with simulation.saveState, and give ReadOpenMM the System first")
	case in.started && isState:
		return errors.New("a file holds one State, and this follows it")
	}
	in.started = true
	switch name := e.Name.Local; name {
	case "Position":
		position, err := vector(e)
		if err != nil {
			return err
		}
		return in.Add(topology.Record{Line: line, Position: position})
	case "A", "B", "C":
		v, err := vector(e)
		in.cell.Vectors[name[0]-'A'] = r3.Vec{X: v[0], Y: v[1], Z: v[2]}
		return err
	}
	return nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

func vector(e xml.StartElement) (v [3]float64, err error) {
	for d, axis := range "xyz" {
		v[d], err = xyz.Number(attribute(e, string(axis)))
		if err != nil {
			return v, fmt.Errorf("%c: %w", axis, err)
		}
	}
	return v, nil
}
