package rundir

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"
	"os"
	"slices"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

// envelope is a JSON file whose content is sealed with a checksum.
type envelope struct {
	Format  int    `json:"format"`
	Program string `json:"program"`
	// CRC is that of Content with no white space.
	CRC     uint32          `json:"crc32"`
	Content json.RawMessage `json:"content"`
}

var errChecksum = errors.New("its checksum does not match")

// WriteSealed writes a value as JSON, with the format and a checksum.
func WriteSealed[T any](file string, value T) error {
	content, err := json.Marshal(value)
	if err != nil {
		return err
	}
	data, err := json.Marshal(envelope{Format, Program(), crc32.ChecksumIEEE(content), content})
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(file, 0o666, append(data, '\n'))
}

// ReadSealed is the inverse of WriteSealed.
func ReadSealed[T any](file string) (value T, err error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return value, err
	}
	sealed, err := decodeJSON[envelope](data)
	if err != nil {
		return value, damaged(file, err)
	}
	var content bytes.Buffer
	if json.Compact(&content, sealed.Content) != nil || crc32.ChecksumIEEE(content.Bytes()) != sealed.CRC {
		return value, damaged(file, errChecksum)
	}
	if err := json.Unmarshal(sealed.Content, &value); err != nil {
		return value, damaged(file, err)
	}
	return value, nil
}

// WritePiece writes bytes, and then their little-endian CRC-32.
func WritePiece(file string, data []byte) error {
	sealed := binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.ChecksumIEEE(data))
	return atomicfile.WriteBytes(file, 0o666, sealed)
}

// ReadPiece is the inverse of WritePiece.
func ReadPiece(file string) ([]byte, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	content, err := unseal(data)
	if err != nil {
		return nil, damaged(file, err)
	}
	return content, nil
}

// unseal returns the bytes before a final little-endian CRC-32, if that is theirs.
func unseal(data []byte) ([]byte, error) {
	end := len(data) - crc32.Size
	if end < 0 || binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return nil, errChecksum
	}
	return data[:end], nil
}
