package rundir_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	ds "github.com/designsamp/designsamp/designsamp"
)

// FuzzCheckpoint reads a changed header with a right checksum, which no damage
// would have, so that the checks behind the checksum are reached.
func FuzzCheckpoint(f *testing.F) {
	dir := clone(f, filepath.Join("testdata", "v1"))
	file := newest(dir)
	data := must(os.ReadFile(file))
	must(0, os.Remove(checkpointsOf(dir)[0]))
	header, arrays, _ := bytes.Cut(data[:len(data)-4], []byte("\n"))
	f.Add(header, uint16(0))
	f.Add(header, uint16(8))
	f.Add([]byte(`{"format":1,"arrays":[{"shape":[-1]}]}`), uint16(0))
	f.Fuzz(func(t *testing.T, header []byte, cut uint16) {
		body := bytes.Join([][]byte{header, arrays[min(int(cut), len(arrays)):]}, []byte("\n"))
		must(0, os.WriteFile(file, seal(body), 0o666))
		if run, err := ds.Open(dir); err == nil && (len(run.Draws("h")) != 640 || run.String() == "") {
			t.Errorf("opened %d draws of 640", len(run.Draws("h")))
		}
		body = seal(body)
		body[int(cut)%len(body)] ^= 1
		must(0, os.WriteFile(file, body, 0o666))
		if _, err := ds.Open(dir); err == nil {
			t.Error("a flipped bit went unnoticed")
		}
	})
}

func FuzzManifestAndDraws(f *testing.F) {
	dir := clone(f, filepath.Join("testdata", "v1"))
	files := map[bool]string{false: filepath.Join(dir, "run.json"), true: filepath.Join(dir, "draws.csv")}
	f.Add(false, uint16(20), []byte("}"))
	f.Add(true, uint16(20), []byte("1e999,\n"))
	f.Fuzz(func(t *testing.T, draws bool, at uint16, patch []byte) {
		good := must(os.ReadFile(files[draws]))
		defer edit(files[draws], func([]byte) []byte { return good })
		changed := bytes.Clone(good)
		copy(changed[int(at)%len(good):], patch)
		must(0, os.WriteFile(files[draws], changed, 0o666))
		if _, err := ds.Open(dir); (err == nil) != bytes.Equal(changed, good) {
			t.Errorf("writing %q at %d gave the error %v", patch, at, err)
		}
	})
}
