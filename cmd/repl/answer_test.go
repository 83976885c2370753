package main

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/internal/tier"
)

func ask(t *testing.T, args ...string) ([]byte, error) {
	t.Helper()
	var out bytes.Buffer
	root := newRootCommand()
	root.SetOut(&out)
	root.SetErr(io.Discard)
	root.SetArgs(append(args, "--chains", "32", "--precision", "0.1"))
	err := root.ExecuteContext(t.Context())
	return out.Bytes(), err
}

func TestRatePrintsJSON(t *testing.T) {
	out, err := ask(t, "rate", "well", "eps=7", "--json", "--method", "brute-force")
	if err != nil {
		t.Fatal(err)
	}
	var got map[string]json.RawMessage
	var rate, rateError float64
	if json.Unmarshal(out, &got) != nil || json.Unmarshal(got["rate"], &rate) != nil || json.Unmarshal(got["error"], &rateError) != nil {
		t.Fatalf("want JSON with rate and error, got %s", out)
	}
	if math.Abs(rate-4.919e-3) > 4*rateError || rateError > 0.11*rate {
		t.Errorf("the rate is %g ± %g, want 4.919e-3 to a tenth", rate, rateError)
	}
}

func TestAnswersWriteTheirFiles(t *testing.T) {
	tier.Long(t)
	for _, args := range [][]string{
		{"landscape", "doublewell", "h", "--points", "3"}, {"sensitivity", "doublewell", "h=1"},
		{"optimize", "doublewell", "--L", "1", "--method", "brute-force"}, {"mechanism", "doublewell", "--coordinate", "max(x(0), -1)"},
	} {
		dir := t.TempDir()
		if out, err := ask(t, append(args, "--out", dir)...); err != nil || !bytes.Contains(out, []byte("± error")) {
			t.Errorf("%v printed %q, with the error %v", args, out, err)
		}
		for _, extension := range []string{".json", ".csv", ".png"} {
			if data, err := os.ReadFile(filepath.Join(dir, args[0]+extension)); len(data) == 0 {
				t.Errorf("%v wrote no %s file: %v", args, extension, err)
			}
		}
	}
}

func TestMechanismWritesItsRoutes(t *testing.T) {
	tier.Long(t)
	for args, files := range map[string]map[string]string{
		"": {"routes.csv": "route,share,share error", "mechanism.json": `"share": 1`, "route-1.xyz": "Properties"},
		"--over h --points 2": {
			"mechanism.csv":  "h,route 1,route 1 error\n1,1,0\n3,1,0",
			"mechanism.json": `"shares"`, "route-1.xyz": "Properties",
		},
	} {
		dir := t.TempDir()
		_, err := ask(t, append(strings.Fields("mechanism doublewell --t-obs 0 "+args), "--out", dir)...)
		if err != nil {
			t.Fatal(err)
		}
		for name, want := range files {
			data, err := os.ReadFile(filepath.Join(dir, name))
			if !bytes.Contains(data, []byte(want)) {
				t.Errorf("with %q, %s lacks %q: %v", args, name, want, err)
			}
		}
	}
}

func TestAnswersRefuseBadDesigns(t *testing.T) {
	for args, want := range map[string]string{
		"rate well 7": "write name=value", "rate well eps=7 eps=8": "set twice", "rate well eps=NaN": "make it finite",
		"sensitivity well esp=7": `did you mean "eps"`, "landscape cage k epsA epsR": "one or two parameters",
		"mechanism well --points 3": "give both or neither", "mechanism well --over esp": `did you mean "eps"`,
	} {
		if _, err := ask(t, strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave the error %v, want one with %q", args, err, want)
		}
	}
}
