// Package dcd writes CHARMM's binary trajectories, as OpenMM and NAMD do: ångströms in single precision.
package dcd

import (
	"encoding/binary"
	"io"

	"github.com/designsamp/designsamp/designsamp/internal/format/topology"
	"github.com/designsamp/designsamp/designsamp/internal/format/xyz"
)

const (
	// akma is the format's unit of time, in ps.
	akma = 0.04888821
	// charmmVersion tells readers that the time step is a float32, and that frames may have a cell.
	charmmVersion = 24
)

type header struct {
	Mark                        [4]byte
	Frames, First, Every, Steps int32
	_                           [5]int32
	Step                        float32
	HasCell                     int32
	_                           [8]int32
	Version                     int32
}

type title struct {
	Lines int32
	Text  [80]byte
}

// Write writes a path in nm and ps, with the box if that has three edges. Coordinates beyond its dimensions are zero.
func Write(w io.Writer, box []float64, path xyz.Path) error {
	atoms := len(path.Frames[0]) / path.Dim
	frames := int32(len(path.Frames))
	head := header{
		Mark: [4]byte([]byte("CORD")), Frames: frames, Every: 1, Steps: frames - 1,
		Step: float32(path.Dt / akma), Version: charmmVersion,
	}
	var cell []any
	if len(box) == 3 {
		const scale, cosine = topology.AngstromsPerNm, 0 // of a right angle
		head.HasCell = 1
		cell = []any{[6]float64{scale * box[0], cosine, scale * box[1], cosine, cosine, scale * box[2]}}
	}
	name := title{Lines: 1}
	copy(name.Text[:], "Written by designsamp")
	if err := records(w, head, name, int32(atoms)); err != nil {
		return err
	}
	for _, x := range path.Frames {
		axes := [3][]float32{make([]float32, atoms), make([]float32, atoms), make([]float32, atoms)}
		for k, v := range x {
			axes[k%path.Dim][k/path.Dim] = float32(topology.AngstromsPerNm * v)
		}
		if err := records(w, append(cell, axes[0], axes[1], axes[2])...); err != nil {
			return err
		}
	}
	return nil
}

// records writes each value as Fortran does, between two counts of its bytes.
func records(w io.Writer, values ...any) error {
	for _, value := range values {
		size := int32(binary.Size(value))
		for _, part := range []any{size, value, size} {
			if err := binary.Write(w, binary.LittleEndian, part); err != nil {
				return err
			}
		}
	}
	return nil
}
