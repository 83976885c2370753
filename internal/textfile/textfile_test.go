package textfile

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func wide(order binary.AppendByteOrder, s string) []byte {
	var b []byte
	for _, u := range utf16.Encode([]rune(s)) {
		b = order.AppendUint16(b, u)
	}
	return b
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	for _, want := range []string{"", "x", "ε := 7 // 𝛽 Å\n\nprint(ε)\n", strings.Repeat("ε = 1\n", 2000)} {
		for _, mark := range []string{"", "\ufeff"} {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				s := mark + strings.ReplaceAll(want, "\n", end)
				encodings := [][]byte{[]byte(s)}
				if mark != "" {
					encodings = append(encodings, wide(binary.LittleEndian, s), wide(binary.BigEndian, s))
				}
				for _, data := range encodings {
					if got, err := Decode(data); got != want || err != nil {
						t.Errorf("Decode(%.40q) = %.40q, %v", data, got, err)
					}
					if len(want) > 100 {
						continue
					}
					if err := iotest.TestReader(NewReader(iotest.OneByteReader(bytes.NewReader(data))), []byte(want)); err != nil {
						t.Errorf("NewReader(%q): %v", data, err)
					}
				}
			}
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for data, want := range map[string]string{
		"a\r\nb\r\n1 \xc5\r\n":               "line 3: the text is neither",
		"one\ntwo\x00\n":                     "line 2: a zero byte",
		"a\x00\n\x00b\x00":                   "line 1: a zero byte: the file is not text, or is UTF-16 with no byte-order mark",
		"\xff\xfe\x00\x00a\x00\x00\x00":      "line 1: a zero byte",
		"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHD": "line 3: a zero byte",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("Decode(%q): %v, want %s", data, err, want)
		}
	}
}
