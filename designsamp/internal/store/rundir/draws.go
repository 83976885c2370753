package rundir

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// Draw is the designs of all chains of one shard at one time.
type Draw struct {
	// First is the number of the shard's first chain in the run.
	First int
	Index int64
	// Values is ordered by chain, then parameter.
	Values []float64
}

func header(names []string) string { return "chain,draw," + strings.Join(names, ",") + "\n" }

func appendLabel(row []byte, chain int, draw int64) []byte {
	row = append(strconv.AppendInt(row, int64(chain), 10), ',')
	return strconv.AppendInt(row, draw, 10)
}

// appendDraw appends its rows, with the fewest digits that read back exactly.
func appendDraw(rows []byte, d Draw, params int) []byte {
	for i := 0; i*params < len(d.Values); i++ {
		rows = appendLabel(rows, d.First+i, d.Index)
		for _, v := range d.Values[i*params:][:params] {
			rows = strconv.AppendFloat(append(rows, ','), v, 'g', -1, 64)
		}
		rows = append(rows, '\n')
	}
	return rows
}

// ReadDraws visits the draws that the checkpoint counts. Values is valid during
// the call. After an error, what was visited is not to be trusted.
func (s *Saved) ReadDraws(visit func(Draw) error) error {
	want, name := s.Checkpoint.Draws, filepath.Join(s.Dir, DrawsFile)
	if want.Bytes == 0 {
		return nil
	}
	file, err := os.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return damaged(s.Dir, errors.New("it has no "+DrawsFile))
	} else if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil {
		return err
	} else if info.Size() < want.Bytes {
		return damaged(name, fmt.Errorf("it has %d bytes, and the run wrote %d", info.Size(), want.Bytes))
	}
	sum, names := crc32.NewIEEE(), s.Manifest.Model.Names()
	r := rowReader{in: bufio.NewReaderSize(io.TeeReader(io.LimitReader(file, want.Bytes), sum), bufferSize), line: 1}
	if text, err := r.in.ReadString('\n'); err != nil || text != header(names) {
		return damaged(name, errors.New("line 1 is not the header that the run wrote"))
	}
	var d Draw
	for _, shard := range s.Checkpoint.Shards {
		d.Values = make([]float64, shard.Chains*len(names))
		for d.Index = 0; d.Index < shard.Draws; d.Index++ {
			for i := range shard.Chains {
				if err := r.read(d.First+i, d.Index, d.Values[i*len(names):][:len(names)]); err != nil {
					return damaged(name, err)
				}
			}
			if err := visit(d); err != nil {
				return err
			}
		}
		d.First += shard.Chains
	}
	if _, err := r.in.Peek(1); err == nil || sum.Sum32() != want.CRC {
		return damaged(name, errors.New("its checksum does not match, so it was changed after the run wrote it"))
	}
	return nil
}

type rowReader struct {
	in    *bufio.Reader
	line  int64
	label []byte
}

func (r *rowReader) read(chain int, draw int64, into []float64) error {
	r.line++
	row, err := r.in.ReadSlice('\n')
	if _, failed := errors.AsType[*fs.PathError](err); failed {
		return err
	}
	r.label = append(appendLabel(r.label[:0], chain, draw), ',')
	row, ok := bytes.CutPrefix(bytes.TrimSuffix(row, []byte("\n")), r.label)
	for i := 0; i < len(into) && ok && err == nil; i++ {
		field, rest, more := bytes.Cut(row, []byte(","))
		into[i], err = strconv.ParseFloat(string(field), 64)
		row, ok = rest, more == (i+1 < len(into))
	}
	if !ok || err != nil {
		return fmt.Errorf("line %d is not draw %d of chain %d as the run wrote it", r.line, draw, chain)
	}
	return nil
}

// writeDraws writes a whole file of the draws that source adds.
func writeDraws(out io.Writer, names []string, source func(add func(Draw) error) error) (Extent, error) {
	var written Extent
	write := func(rows []byte) error {
		written = written.followedBy(rows)
		_, err := out.Write(rows)
		return err
	}
	rows := []byte(header(names))
	if err := write(rows); err != nil {
		return written, err
	}
	err := source(func(d Draw) error {
		rows = appendDraw(rows[:0], d, len(names))
		return write(rows)
	})
	return written, err
}

func (e Extent) followedBy(rows []byte) Extent {
	return Extent{e.Bytes + int64(len(rows)), crc32.Update(e.CRC, crc32.IEEETable, rows)}
}

// drawsWriter appends to a file of draws.
type drawsWriter struct {
	file *os.File
	// written is what the file holds, and rows what waits to follow it.
	written Extent
	rows    []byte
	params  int
}

// openDraws opens a file to go on after keep, and drops what follows that.
func openDraws(name string, keep Extent, names []string) (*drawsWriter, error) {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	w := &drawsWriter{file: file, written: keep, params: len(names)}
	if keep.Bytes == 0 {
		w.rows = []byte(header(names))
	}
	if err := file.Truncate(keep.Bytes); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return w, nil
}

func (w *drawsWriter) add(d Draw) error {
	w.rows = appendDraw(w.rows, d, w.params)
	if len(w.rows) < bufferSize {
		return nil
	}
	return w.flush()
}

// flush leaves whole rows in the file, also when it fails.
func (w *drawsWriter) flush() error {
	if _, err := w.file.WriteAt(w.rows, w.written.Bytes); err != nil {
		return errors.Join(err, w.file.Truncate(w.written.Bytes))
	}
	w.written = w.written.followedBy(w.rows)
	w.rows = w.rows[:0]
	return nil
}

func (w *drawsWriter) sync() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.file.Sync()
}
