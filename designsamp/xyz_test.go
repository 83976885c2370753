package designsamp

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func xyzFile(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "in.xyz")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

func TestXYZRoundTrip(t *testing.T) {
	for dim := 1; dim <= 3; dim++ {
		for _, box := range [][]float64{nil, []float64{4, 5, 6.5}[:dim]} {
			m := Model{Dim: dim, Box: box}
			path := Path{Dim: dim, Dt: 0.005, Design: Design{"eps": 1.0 / 3}, Frames: make([][]float64, 3)}
			for i, kind := range []string{"Ar", "big bead", ""} {
				for k := range 3 * dim {
					path.Frames[k/dim] = append(path.Frames[k/dim], 9*math.Sin(float64(k+10*i)))
				}
				m.Particles = append(m.Particles, Particle{Type: kind, Mass: 0.1 + float64(i), Position: path.Frames[0][i*dim:]})
			}
			file := xyzFile(t, "")
			if err := WritePath(file, m, path); err != nil {
				t.Fatal(err)
			}
			if got, err := ReadPath(file, dim); err != nil || !reflect.DeepEqual(got, path) {
				t.Errorf("path %v came back as %v, %v", path, got, err)
			}
			particles, gotBox, err := ReadStructure(file, dim)
			if err != nil || !reflect.DeepEqual(particles, m.Particles) || !reflect.DeepEqual(gotBox, box) {
				t.Errorf("%v in %v came back as %v in %v, %v", m.Particles, box, particles, gotBox, err)
			}
		}
	}
}

func TestReadPathUndoesWrapping(t *testing.T) {
	const head = "1\nLattice=\"4 0 0 0 8 0 0 0 0\"\n"
	path, err := ReadPath(xyzFile(t, head+"A 3.5 0.5 7\n"+head+"A 0.5 7.5 7\n"+head+"A 1.5 6 7\n"), 2)
	if want := [][]float64{{3.5, 0.5}, {4.5, -0.5}, {5.5, -2}}; err != nil || !reflect.DeepEqual(path.Frames, want) {
		t.Errorf("got %v, %v", path.Frames, err)
	}
}

func TestXYZThatNoModelCanHold(t *testing.T) {
	for text, want := range map[string]string{
		"2\n\nA 0 0 0\nA 1 0 1\n": "line 1: this frame is not 2-dimensional",
		"1\n\nA 0\n":              "line 1: this frame's atoms have 1 coordinates",
		"1\nLattice=\"4 0 0 1 4 0 0 0 4\"\nA 0 0 0\n":               "line 2: the Lattice is not a rectangular",
		"1\nLattice=\"4 0 0 0 4 0 0 0 4\" pbc=\"T F F\"\nA 0 0 0\n": "line 2: the box is not periodic in y",
		"1\n\nA 0 0 0\n1\n\nB 0 0 0\n":                              "line 4: this frame's 1 atoms differ",
	} {
		if _, err := ReadPath(xyzFile(t, text), 2); err == nil || !strings.Contains(err.Error(), "in.xyz: "+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestWritePathKeepsTheFileOnBadInput(t *testing.T) {
	file := xyzFile(t, "precious")
	for _, frames := range [][][]float64{nil, {{1}, {1, 2}}, {{math.NaN()}}} {
		err := WritePath(file, Model{Dim: 1, Particles: []Particle{{}}}, Path{Frames: frames})
		if data, _ := os.ReadFile(file); err == nil || string(data) != "precious" {
			t.Errorf("%v: error %v, file %q", frames, err, data)
		}
	}
}

// lineOfFrames is a file of one atom at each x in turn, in a box of edge 4, with the given keys.
func lineOfFrames(keys string, xs []float64) (text string) {
	for _, x := range xs {
		text += fmt.Sprintf("1\nLattice=\"4 0 0 0 4 0 0 0 4\" %s\nAr %.8f 0 0\n", keys, x)
	}
	return text
}

func expectPositions(t *testing.T, text string, want []float64) {
	t.Helper()
	path, err := ReadPath(xyzFile(t, text), 1)
	if got := slices.Concat(path.Frames...); err != nil || !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("got %v, %v; want %v from\n%s", got, err, want, text)
	}
}

func TestClaimToBeUnwrappedIsChecked(t *testing.T) {
	for name, c := range map[string]struct{ file, want []float64 }{
		"wrapped":             {[]float64{3.8, 3.95, 0.1, 0.25}, []float64{3.8, 3.95, 4.1, 4.25}},
		"wrapped about zero":  {[]float64{1.8, 1.95, -1.9}, []float64{1.8, 1.95, 2.1}},
		"wrapped, long steps": {[]float64{3, 0.5, 2, 3.5, 1}, []float64{3, 4.5, 6, 7.5, 9}},
		"one frame wrapped":   {[]float64{3.8, 3.95, 0.1, 4.25}, []float64{3.8, 3.95, 4.1, 4.25}},
		"not wrapped":         {[]float64{3.8, 3.95, 4.1}, []float64{3.8, 3.95, 4.1}},
		"true long steps":     {[]float64{0.5, 3, 7}, []float64{0.5, 3, 7}},
	} {
		t.Run(name, func(t *testing.T) { expectPositions(t, lineOfFrames("unwrapped=T", c.file), c.want) })
	}
}

// The step from 0.5 to 3.5 looks like a wrap, so only the file's origin can vouch for it.
func TestLongStepIsKeptUntilTheAtomsAreMoved(t *testing.T) {
	file := xyzFile(t, "")
	m := Model{Dim: 1, Box: []float64{4}, Particles: []Particle{{Type: "Ar"}}}
	if err := WritePath(file, m, Path{Frames: [][]float64{{0.5}, {3.5}}}); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	written := string(data)
	withFewerDigits := strings.ReplaceAll(written, "00000000e+00", "")
	withoutChecksum := regexp.MustCompile(` unwrapped_sum=\S+`).ReplaceAllString(written, "")
	for _, text := range []string{written, withFewerDigits, withoutChecksum} {
		expectPositions(t, text, []float64{0.5, 3.5})
	}
	expectPositions(t, strings.Replace(written, "3.5000", "3.7500", 1), []float64{0.5, -0.25})
}

func TestCompressedPathRoundTrip(t *testing.T) {
	file := filepath.Join(t.TempDir(), "path.xyz.gz")
	path := Path{Dim: 1, Dt: 1, Frames: [][]float64{{1}, {2}}}
	if err := WritePath(file, Model{Dim: 1, Particles: []Particle{{}}}, path); err != nil {
		t.Fatal(err)
	}
	if data, err := os.ReadFile(file); !strings.HasPrefix(string(data), "\x1f\x8b") {
		t.Errorf("the file is not gzip: %.20q, %v", data, err)
	}
	if got, err := ReadPath(file, 1); err != nil || !reflect.DeepEqual(got, path) {
		t.Errorf("got %v, %v", got, err)
	}
}
