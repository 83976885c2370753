// Package packed opens text files that may be compressed.
package packed

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/designsamp/designsamp/internal/textfile"
)

// maxUnpacked bounds the text in a compressed file, in bytes, since a small one
// can otherwise fill the memory. It is some 5,000 frames of 1,000 atoms.
const maxUnpacked = 256 << 20

// otherArchives names, by their first bytes, the formats that we cannot unpack.
var otherArchives = map[string]string{"\xfd7zXZ": "xz", "\x28\xb5\x2f\xfd": "zstd", "PK\x03\x04": "zip"}

// Text returns the text of r as textfile.NewReader does. It may be compressed with gzip or bzip2.
func Text(r io.Reader) (io.Reader, error) {
	text, err := unpack(r, maxUnpacked)
	if err != nil {
		return nil, err
	}
	return textfile.NewReader(text), nil
}

// unpack returns the text of r, which its first bytes may show to be compressed.
// Compressed text ends in an error after limit bytes.
func unpack(r io.Reader, limit int64) (io.Reader, error) {
	const longestMark = 5
	in := bufio.NewReader(r)
	head, err := in.Peek(longestMark)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for mark, format := range otherArchives {
		if bytes.HasPrefix(head, []byte(mark)) {
			return nil, fmt.Errorf("the file is compressed with %s; unpack it, or use gzip", format)
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		text, err := gzip.NewReader(in)
		if err != nil {
			return nil, damaged(err)
		}
		return &unpacked{text: text, limit: limit}, nil
	case bytes.HasPrefix(head, []byte("BZh")):
		return &unpacked{text: bzip2.NewReader(in), limit: limit}, nil
	}
	return in, nil
}

type unpacked struct {
	text        io.Reader
	size, limit int64
}

func (u *unpacked) Read(p []byte) (int, error) {
	n, err := u.text.Read(p)
	u.size += int64(n)
	switch {
	case u.size > u.limit:
		return 0, fmt.Errorf("the file unpacks to over %d MiB; keep fewer frames, or unpack it yourself", u.limit>>20)
	case err != nil && !errors.Is(err, io.EOF):
		return n, damaged(err)
	}
	return n, err
}

func damaged(cause error) error {
	return fmt.Errorf("the compressed file is damaged or cut short: %w", cause)
}
