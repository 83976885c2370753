// Package mmcif reads the atoms and the cell of a PDBx/mmCIF file. Names are the author's, as in a PDB file.
package mmcif

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

const site = "_atom_site."

// token matches a quoted value, which ends at a quote before a space; a comment; or a bare word.
var token = regexp.MustCompile(`'(.*?)'(?:\s|$)|"(.*?)"(?:\s|$)|(#.*)|(\S+)`)

type reader struct {
	topology.Builder
	line int
	// inText is set within a text field, which runs from one line that starts with a semicolon to the next.
	inText bool
	// tags head the present loop, or are the one tag that waits for its value. row has the values so far.
	tags, row []string
	// inLoop is set after loop_, and inHead until the loop's first value.
	inLoop, inHead bool
	// items holds the values that are outside loops, by tag.
	items map[string]string
	// model and molecule are those of the last atom.
	model, molecule string
	atoms           int
}

// Read reads each model as a frame.
func Read(text io.Reader) (topology.File, error) {
	in := &reader{items: map[string]string{}}
	return topology.Scan(text, in.take, in.finish)
}

func (in *reader) take(line topology.Line) error {
	in.line = line.Number
	if strings.HasPrefix(line.Text, ";") {
		in.inText = !in.inText
		if in.inText {
			return in.value("")
		}
		line.Text = line.Text[1:]
	}
	if in.inText {
		return nil
	}
	for _, match := range token.FindAllStringSubmatch(line.Text, -1) {
		var err error
		switch comment, bare := match[3], match[4]; {
		case comment != "":
		case bare != "":
			err = in.word(bare)
		default:
			err = in.value(match[1] + match[2])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (in *reader) word(word string) error {
	lower := strings.ToLower(word)
	isTag := word[0] == '_'
	switch {
	case isTag && in.inHead:
		in.tags = append(in.tags, lower)
	case isTag || lower == "loop_" || strings.HasPrefix(lower, "data_"):
		if err := in.endLoop(); err != nil {
			return err
		}
		if strings.HasPrefix(lower, "data_") && in.atoms > 0 {
			return errors.New("a second data block follows the atoms; keep one structure in the file")
		}
		if isTag {
			in.tags = []string{lower}
		}
		in.inLoop = lower == "loop_"
		in.inHead = in.inLoop
	case word == "." || word == "?": // not applicable, and unknown
		return in.value("")
	default:
		return in.value(word)
	}
	return nil
}

func (in *reader) ofAtoms() bool {
	return in.inLoop && len(in.tags) > 0 && strings.HasPrefix(in.tags[0], site)
}

func (in *reader) endLoop() error {
	if in.ofAtoms() && len(in.row) > 0 {
		return fmt.Errorf("the last atom has %d of its %d values; is the file cut short?", len(in.row), len(in.tags))
	}
	in.tags = nil
	in.row = nil
	return nil
}

func (in *reader) value(value string) error {
	in.inHead = false
	if !in.inLoop && in.tags != nil {
		in.items[in.tags[0]] = value
		in.tags = nil
	}
	if !in.ofAtoms() {
		return nil
	}
	in.row = append(in.row, value)
	if len(in.row) < len(in.tags) {
		return nil
	}
	values := map[string]string{}
	for k, tag := range in.tags {
		values[tag] = in.row[k]
	}
	in.row = nil
	return in.atom(values)
}

// withoutError drops the uncertainty from a number such as 12.34(5).
func withoutError(number string) string {
	number, _, _ = strings.Cut(number, "(")
	return number
}

func (in *reader) atom(values map[string]string) error {
	get := func(name string) string { return values[site+name] }
	either := func(name string) string { return cmp.Or(get("auth_"+name), get("label_"+name)) }
	r := topology.Record{Element: topology.Symbol(get("type_symbol")), Location: get("label_alt_id"), Line: in.line}
	r.Name = either("atom_id")
	r.Residue = either("comp_id")
	r.Number = either("seq_id") + get("pdbx_pdb_ins_code")
	r.Chain = either("asym_id")
	for d, axis := range "xyz" {
		x, err := xyz.Number(withoutError(get("cartn_" + string(axis))))
		if err != nil {
			return fmt.Errorf("%sCartn_%c: %w", site, axis, err)
		}
		r.Position[d] = x / topology.AngstromsPerNm
	}
	if model := get("pdbx_pdb_model_num"); model != in.model {
		in.model = model
		if err := in.EndFrame(); err != nil {
			return err
		}
	}
	if molecule := get("label_asym_id"); molecule != in.molecule {
		in.molecule = molecule
		in.Break()
	}
	in.atoms++
	return in.Add(r)
}

func (in *reader) finish() (topology.File, error) {
	if err := in.endLoop(); err != nil {
		return topology.File{}, err
	}
	if _, single := in.items[site+"cartn_x"]; single { // one atom needs no loop
		if err := in.atom(in.items); err != nil {
			return topology.File{}, err
		}
	}
	var cell []string
	for _, name := range strings.Fields("length_a length_b length_c angle_alpha angle_beta angle_gamma") {
		cell = append(cell, withoutError(in.items["_cell."+name]))
	}
	in.AddCell(topology.Crystal(cell))
	return in.Finish("the file has no _atom_site.Cartn_x; a small molecule's CIF, with fractional coordinates, must be converted to PDB")
}
