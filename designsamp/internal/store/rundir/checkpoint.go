package rundir

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
)

// Checkpoint is a run at one moment. On disk it is a line of JSON, the arrays
// as little-endian float64, and the little-endian CRC-32 of all that.
type Checkpoint struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
	// Backend is that of the call which wrote the checkpoint. A merged run has none.
	Backend string `json:"backend,omitempty"`
	// Manifest is the CRC-32 of run.json, and Draws the part of draws.csv that counts.
	Manifest uint32 `json:"manifest_crc32"`
	Draws    Extent `json:"draws"`
	// Shards has one entry, unless the run is merged.
	Shards []Shard `json:"shards"`
	Target Target  `json:"target"`
	// WarmUp is the trial moves of the warm-up, over all chains.
	WarmUp  int64   `json:"warm_up"`
	Counts  []Count `json:"counts"`
	Library Library `json:"library"`
	Mixing  Mixing  `json:"mixing,omitzero"`
	// Notes are warnings about the run's past, which stay with it.
	Notes []Warning `json:"notes,omitempty"`
	// Fingerprints is taken along the first path of the first eight chains.
	Fingerprints Fingerprints `json:"probes,omitempty"`
	// Result is nil until the final checks have been made on these draws.
	Result *Result `json:"result,omitempty"`

	// Random has an entry for every 16 chains.
	Random []Random `json:"random,omitempty"`
	Tuning Tuning   `json:"tuning,omitzero"`
	Arrays []Array  `json:"arrays"`
}

// Extent is the start of a file.
type Extent struct {
	Bytes int64  `json:"bytes"`
	CRC   uint32 `json:"crc32"`
}

// Shard is a set of chains that ran together.
type Shard struct {
	Seed   uint64 `json:"seed"`
	Shard  int    `json:"shard"`
	Chains int    `json:"chains"`
	// Each chain has made Moves since the warm-up, with a draw after every Thin.
	// All three are zero during the warm-up.
	Moves int64 `json:"moves"`
	Thin  int64 `json:"thin"`
	Draws int64 `json:"draws"`
}

// Target is where the run was to stop.
type Target struct {
	ESS   int   `json:"ess"`
	Moves int64 `json:"moves"`
}

// Count is the outcomes of one kind of move.
type Count struct {
	Name     string           `json:"name"`
	Tried    int64            `json:"tried"`
	Accepted int64            `json:"accepted"`
	Rejected map[string]int64 `json:"rejected"`
}

// Library says how to sample the library again.
type Library struct {
	References []Reference `json:"references"`
	// Size is the number of configurations over all references.
	Size int `json:"size"`
	// Heating, unless zero, is the number of temperatures by which its sampling passes between basins of A.
	Heating int `json:"heating,omitempty"`
	// Earlier lists the smaller sizes that it had before the run was extended.
	Earlier []Era `json:"earlier,omitempty"`
}

// Mixing is designsamp.Mixing.
type Mixing struct {
	Routes     string  `json:"routes"`
	Softest    float64 `json:"softest,omitzero"`
	Returned   int     `json:"returned,omitzero"`
	Leaps      int64   `json:"leaps,omitzero"`
	RoundTrips int64   `json:"round_trips,omitzero"`
	Cause      string  `json:"cause,omitzero"`
	Basins     bool    `json:"basins,omitzero"`
}

// Reference is a design, and a configuration in A to start from.
type Reference struct {
	Design []float64 `json:"design"`
	Start  []float64 `json:"start"`
}

// Era is the size that the library had until each chain had made Until draws.
type Era struct {
	Size  int   `json:"size"`
	Until int64 `json:"until"`
}

// Warning is designsamp.Warning.
type Warning struct {
	Kind    string `json:"kind"`
	Message string `json:"message"`
}

// Result is what a summary needs besides the draws.
type Result struct {
	Finished bool `json:"finished"`
	Stalled  bool `json:"stalled"`
	// ESS is the least effective size, or zero if the chains disagree.
	ESS          float64   `json:"ess"`
	LibraryError []float64 `json:"library_error"`
	// Warnings holds those that the draws alone do not show.
	Warnings []Warning `json:"warnings"`
}

// Random is the generators of 16 chains.
type Random struct {
	ChaCha8 []byte        `json:"chacha8"`
	Xoshiro [4][16]uint32 `json:"xoshiro128"`
}

// Tuning is the sampler's own state. Only a release with the same Layout reads it.
type Tuning struct {
	Layout string `json:"layout"`
	Gob    []byte `json:"gob"`
}

// The arrays. The first index of each is the chain.
const (
	// Designs is indexed by parameter.
	Designs = "designs"
	// Positions is indexed by path, frame and coordinate. A path that ends on
	// arrival has its transition alone, and then NaN up to the length of the longest.
	Positions = "positions"
	// Forces is like Positions, and belongs to Tuning.
	Forces = "forces"
)

// Array is numbers in row-major order.
type Array struct {
	Name  string `json:"name"`
	Shape []int  `json:"shape"`
	// Get fills into, of length Width, with one chain's numbers.
	Get func(chain int, into []float64) `json:"-"`
}

// ArrayOf is the array with the given numbers for each chain, and shape within a chain.
func ArrayOf(name string, shape []int, chains [][]float64) Array {
	get := func(chain int, into []float64) { copy(into, chains[chain]) }
	return Array{name, append([]int{len(chains)}, shape...), get}
}

// Keep frees all but the designs and positions of the first few chains.
func (c *Checkpoint) Keep(chains int) {
	var arrays []Array
	for _, name := range []string{Designs, Positions} {
		a := c.Array(name)
		kept := make([][]float64, min(chains, a.Shape[0]))
		for i := range kept {
			kept[i] = make([]float64, a.Width())
			a.Get(i, kept[i])
		}
		arrays = append(arrays, ArrayOf(name, a.Shape[1:], kept))
	}
	c.Arrays, c.Random, c.Tuning = arrays, nil, Tuning{}
}

// Width is the count of numbers for each chain.
func (a Array) Width() int {
	width := 1
	for _, n := range a.Shape[1:] {
		width *= n
	}
	return width
}

// Array returns the named array. Its Shape is nil if there is none.
func (c *Checkpoint) Array(name string) Array {
	if i := slices.IndexFunc(c.Arrays, func(a Array) bool { return a.Name == name }); i >= 0 {
		return c.Arrays[i]
	}
	return Array{}
}

func (c *Checkpoint) encode(file io.Writer) error {
	sum := crc32.NewIEEE()
	w := io.MultiWriter(file, sum)
	if err := json.NewEncoder(w).Encode(c); err != nil {
		return err
	}
	for _, a := range c.Arrays {
		values, data := make([]float64, a.Width()), make([]byte, 8*a.Width())
		for chain := range a.Shape[0] {
			a.Get(chain, values)
			for i, v := range values {
				binary.LittleEndian.PutUint64(data[8*i:], math.Float64bits(v))
			}
			if _, err := w.Write(data); err != nil {
				return err
			}
		}
	}
	return binary.Write(file, binary.LittleEndian, sum.Sum32())
}

// newerError is a file that only a later release can read.
type newerError struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
}

func (e *newerError) Error() string {
	return fmt.Sprintf("has format %d, and this release reads up to %d; "+
		"use the release that wrote it (%s) or a later one", e.Format, Format, e.Program)
}

// decodeJSON looks at the format first, since a later one may have other types.
func decodeJSON[T Manifest | Checkpoint | Answer | envelope](data []byte) (*T, error) {
	var version newerError
	switch err := json.Unmarshal(data, &version); {
	case err != nil:
		return nil, err
	case version.Format > Format:
		return nil, &version
	case version.Format < 1:
		return nil, errors.New("it has no format version")
	}
	record := new(T)
	return record, json.Unmarshal(data, record)
}

// decodeCheckpoint returns a checkpoint whose arrays read from data.
func decodeCheckpoint(data []byte) (*Checkpoint, error) {
	content, err := unseal(data)
	if err != nil {
		return nil, err
	}
	header, rest, _ := bytes.Cut(content, []byte("\n"))
	c, err := decodeJSON[Checkpoint](header)
	if err != nil {
		return nil, err
	}
	for i, a := range c.Arrays {
		size := 8
		for _, n := range a.Shape {
			if n < 1 || n > len(rest)/size {
				return nil, fmt.Errorf("it cannot hold %q with the shape %v", a.Name, a.Shape)
			}
			size *= n
		}
		if len(a.Shape) < 2 {
			return nil, fmt.Errorf("%q has the shape %v", a.Name, a.Shape)
		}
		numbers, width := rest[:size], a.Width()
		rest, c.Arrays[i].Get = rest[size:], func(chain int, into []float64) {
			for j := range into {
				into[j] = math.Float64frombits(binary.LittleEndian.Uint64(numbers[8*(chain*width+j):]))
			}
		}
	}
	if len(rest) > 0 {
		return nil, fmt.Errorf("it has %d bytes too many", len(rest))
	}
	return c, nil
}

// fit checks all that readers of c take for granted.
func (c *Checkpoint) fit(m *Manifest) error {
	const mostChains = 1 << 20 // keeps the products below from overflowing
	params, room := len(m.Model.Design), c.Draws.Bytes
	if params == 0 || room < 0 || len(c.Shards) == 0 ||
		!m.Merged && (len(c.Shards) > 1 || c.Shards[0].Chains != m.Options.Chains) {
		return errors.New("its shards do not fit the run")
	}
	for _, s := range c.Shards {
		if s.Chains < 1 || s.Chains > mostChains || s.Shard < 0 || s.Thin < 0 || s.Draws < 0 ||
			s.Draws > room/int64(2*params*s.Chains) || m.Merged && s.Draws == 0 {
			return errors.New("its count of draws does not fit their size")
		}
		room -= s.Draws * int64(2*params*s.Chains)
	}
	designs, positions := c.Array(Designs).Shape, c.Array(Positions).Shape
	if len(designs) != 2 || len(positions) != 4 || designs[0] != positions[0] || designs[1] != params ||
		positions[3] != m.Model.Dim*len(m.Model.Particles) {
		return errors.New("its chains do not fit the model")
	}
	misfit := func(r Reference) bool { return len(r.Design) != params || len(r.Start) != positions[3] }
	if c.Result != nil && len(c.Result.LibraryError) != params || slices.ContainsFunc(c.Library.References, misfit) {
		return errors.New("its library does not fit the model")
	}
	if m.Model.TObs == 0 {
		return checkTransitions(c.Array(Positions), m.Options.L)
	}
	return nil
}
