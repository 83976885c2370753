package packed

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
)

func TestUnpackedSizeIsLimited(t *testing.T) {
	const limit = 1 << 20
	for size, fits := range map[int]bool{limit: true, limit + 1: false} {
		var file bytes.Buffer
		w := gzip.NewWriter(&file)
		_, err := w.Write(bytes.Repeat([]byte("\n"), size))
		if err := errors.Join(err, w.Close()); err != nil {
			t.Fatal(err)
		}
		text, err := unpack(&file, limit)
		if err != nil {
			t.Fatal(err)
		}
		_, err = io.Copy(io.Discard, text)
		if (err == nil) != fits || err != nil && !strings.Contains(err.Error(), "over 1 MiB") {
			t.Errorf("%d bytes gave %v", size, err)
		}
	}
}
