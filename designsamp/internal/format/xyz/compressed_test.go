package xyz

import (
	"bytes"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"
)

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := io.WriteString(w, text)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestGzip(t *testing.T) {
	for name, text := range spellingsOfTidy {
		frames, err := readAll(gzipped(t, text))
		if err != nil || len(frames) != 1 || frames[0].Atoms[1].Position != [3]float64{100, 0.002, 3} {
			t.Errorf("%s: %v, %v", name, frames, err)
		}
	}
	packed := gzipped(t, tidy)
	if frames, err := readAll(packed + packed); err != nil || len(frames) != 2 {
		t.Errorf("a file that was appended to gave %v, %v", frames, err)
	}
	for n := 2; n < len(packed); n++ {
		if _, err := readAll(packed[:n]); err == nil || !strings.Contains(err.Error(), "damaged or cut short") {
			t.Errorf("the first %d bytes gave %v", n, err)
		}
	}
}

func TestOtherCompression(t *testing.T) {
	packed, err := hex.DecodeString("425a683931415926535965de4a2b0000045c00001040006800" +
		"0040200030c0069a6692f82146f0bb9229c284832ef25158")
	if err != nil {
		t.Fatal(err)
	}
	if frames, err := readAll(string(packed)); err != nil || frames[0].Atoms[0].Position[2] != 3 {
		t.Errorf("bzip2 gave %v, %v", frames, err)
	}
	if _, err := readAll("\xfd7zXZ\x00"); err == nil || !strings.Contains(err.Error(), "compressed with xz") {
		t.Errorf("xz gave %v", err)
	}
}
