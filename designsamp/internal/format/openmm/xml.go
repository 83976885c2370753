package openmm

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/packed"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// The limits of a file. A protein of 1,000 atoms takes 2 MiB and 30,000 elements, nested 7 deep.
const (
	maxBytes    = 32 << 20
	maxElements = 1 << 20
	maxDepth    = 16
)

// document keeps the first fault in a file. After one, every value reads as zero,
// so that a force can be read to its end and checked once.
type document struct{ fault error }

// element is an XML element that knows which of its parts have been read.
type element struct {
	doc  *document
	name string
	line int
	// unread holds the attributes that nothing has asked for.
	unread   []xml.Attr
	children []*element
	visited  bool
}

// parse returns the root element of a file, which may be compressed.
func parse(r io.Reader) (*element, error) {
	text, err := packed.Text(r)
	if err != nil {
		return nil, err
	}
	limited := &io.LimitedReader{R: text, N: maxBytes + 1}
	decoder := xml.NewDecoder(limited)
	// The text is already decoded, whatever its first line declares.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	root, err := parseTree(decoder)
	if limited.N == 0 {
		return nil, fmt.Errorf("the file is over %d MiB, far more than a system of %d particles takes; leave out any solvent",
			maxBytes>>20, system.MaxParticles)
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: the XML is damaged or cut short: %s", syntax.Line, syntax.Msg)
	}
	return root, err
}

func parseTree(decoder *xml.Decoder) (*element, error) {
	top := &element{doc: &document{}}
	open := []*element{top}
	for count := 0; top.doc.fault == nil; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			parent := open[len(open)-1]
			e := &element{doc: top.doc, name: t.Name.Local, line: line, unread: t.Attr}
			parent.children, open = append(parent.children, e), append(open, e)
			count++
			if count > maxElements || len(open) > maxDepth {
				e.failf("more than %d elements, or %d levels of them", maxElements, maxDepth)
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			text := bytes.Trim(t, " \t\n\u00a0\ufeff")
			if len(text) > 0 {
				line += bytes.Count(t[:bytes.Index(t, text)], []byte("\n"))
				return nil, fmt.Errorf("line %d: found the text %.30q, which has no place in OpenMM's XML", line, text)
			}
		}
	}
	switch {
	case len(top.children) == 0:
		return nil, errors.New("line 1: the file is empty")
	case len(top.children) > 1:
		top.children[1].failf("a file holds one System, and this follows it")
	}
	return top.children[0], top.doc.fault
}

func (e *element) failf(format string, args ...any) {
	if e.doc.fault == nil {
		e.doc.fault = fmt.Errorf("line %d: <%s>: %w", e.line, e.name, fmt.Errorf(format, args...))
	}
}

func (e *element) failed() bool { return e.doc.fault != nil }

func (e *element) find(attribute string) int {
	return slices.IndexFunc(e.unread, func(a xml.Attr) bool { return a.Name.Local == attribute })
}

func (e *element) has(attribute string) bool { return e.find(attribute) >= 0 }

// peek returns an attribute without reading it. It is empty if there is none.
func (e *element) peek(attribute string) string {
	if !e.has(attribute) {
		return ""
	}
	return strings.TrimSpace(e.unread[e.find(attribute)].Value)
}

// ignore reads attributes that have no bearing on the energy, if they are there.
func (e *element) ignore(attributes ...string) {
	for _, attribute := range attributes {
		if e.has(attribute) {
			e.text(attribute)
		}
	}
}

// text reads an attribute, which can be done once.
func (e *element) text(attribute string) string {
	i := e.find(attribute)
	if i < 0 {
		e.failf("the attribute %s is missing", attribute)
		return ""
	}
	value := e.unread[i].Value
	e.unread = slices.Delete(e.unread, i, i+1)
	return strings.TrimSpace(value)
}

func (e *element) number(attribute string) float64 {
	text := e.text(attribute)
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !system.Finite(v) || strings.ContainsAny(text, "_xX") {
		e.failf("%s=%.30q is not a finite number with a decimal point", attribute, text)
		return 0
	}
	return v
}

func (e *element) positive(attribute string) float64 {
	v := e.number(attribute)
	if v <= 0 {
		e.failf("%s is %g; make it positive", attribute, v)
	}
	return v
}

// between reads a whole number from least to most. After a fault it is least.
func (e *element) between(attribute string, least, most int) int {
	text := e.text(attribute)
	v, err := strconv.Atoi(text)
	if err != nil || v < least || v > most {
		e.failf("%s=%.30q is not a whole number from %d to %d", attribute, text, least, most)
		return least
	}
	return v
}

// flag reads an attribute that older files lack, and that is then off.
func (e *element) flag(attribute string) bool {
	return e.has(attribute) && e.between(attribute, 0, 1) == 1
}

// version refuses a version of the named kind of object that is newer than the latest.
func (e *element) version(kind string, latest int) {
	text := e.text("version")
	v, err := strconv.Atoi(text)
	if err != nil || v < 1 || v > latest {
		e.failf("version %.10s of %s is not known, only 1 to %d; write the file with OpenMM 8.6 or earlier", text, kind, latest)
	}
}

// child returns the element of that name, or an empty one after a fault.
func (e *element) child(name string) *element {
	i := slices.IndexFunc(e.children, func(c *element) bool { return c.name == name })
	if i < 0 {
		e.failf("<%s> is missing", name)
		return &element{doc: e.doc}
	}
	e.children[i].visited = true
	return e.children[i]
}

// items returns all the children.
func (e *element) items() []*element {
	for _, c := range e.children {
		c.visited = true
	}
	return e.children
}

// list returns the items of a child.
func (e *element) list(name string) []*element { return e.child(name).items() }

// optional is list for a child that older files lack.
func (e *element) optional(name string) []*element {
	if !slices.ContainsFunc(e.children, func(c *element) bool { return c.name == name }) {
		return nil
	}
	return e.list(name)
}

// checkRead refuses whatever has not been read, since it might have changed the energy.
func (e *element) checkRead() {
	const advice = "remove it if it has no bearing on the energy"
	if len(e.unread) > 0 {
		e.failf("the attribute %s is unknown here, or repeated; %s", e.unread[0].Name.Local, advice)
	}
	for _, c := range e.children {
		if !c.visited {
			c.failf("this element is unknown here, or repeated; %s", advice)
		}
		c.checkRead()
	}
}
