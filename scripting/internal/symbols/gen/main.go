// Command gen writes the symbol tables of package symbols into the directory
// that its argument names. It does not import that package, so it runs when
// they are stale.
package main

import (
	"bytes"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

const project = "github.com/designsamp/designsamp/designsamp"

// standard leaves out networking, ciphers, debuggers, the Go tools and
// whatever reaches past the type system.
const standard = `archive/tar archive/zip bufio bytes cmp compress/bzip2 compress/flate compress/gzip
	compress/zlib container/heap container/list container/ring context crypto/md5 crypto/rand crypto/sha1
	crypto/sha256 crypto/sha512 encoding encoding/base32 encoding/base64 encoding/binary encoding/csv
	encoding/gob encoding/hex encoding/json encoding/xml errors flag fmt hash hash/adler32 hash/crc32
	hash/crc64 hash/fnv hash/maphash html image image/color image/color/palette image/draw image/gif
	image/jpeg image/png io io/fs io/ioutil iter log log/slog maps math math/big math/bits math/cmplx
	math/rand math/rand/v2 net/url os os/exec path path/filepath reflect regexp runtime slices sort strconv
	strings sync sync/atomic text/scanner text/tabwriter text/template time unicode unicode/utf16 unicode/utf8`

const gonum = `gonum.org/v1/gonum/floats gonum.org/v1/gonum/integrate gonum.org/v1/gonum/mat
	gonum.org/v1/gonum/stat gonum.org/v1/gonum/stat/distuv gonum.org/v1/plot gonum.org/v1/plot/font
	gonum.org/v1/plot/palette gonum.org/v1/plot/palette/moreland gonum.org/v1/plot/plotter
	gonum.org/v1/plot/plotutil gonum.org/v1/plot/text gonum.org/v1/plot/vg gonum.org/v1/plot/vg/draw
	gonum.org/v1/plot/vg/vgimg`

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: gen DIRECTORY")
	}
	if err := generate(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func generate(dir string) error {
	own, err := goList("{{.ImportPath}}", project+"/...")
	if err != nil {
		return err
	}
	groups := map[string][]string{"std": strings.Fields(standard), "gonum": strings.Fields(gonum)}
	for _, path := range own {
		if !strings.Contains(path, "/internal") {
			groups["project"] = append(groups["project"], path)
		}
	}
	load, err := newImporter(append(strings.Fields(standard+" "+gonum), groups["project"]...))
	if err != nil {
		return err
	}
	api := newAPI()
	packages := map[string][]*types.Package{}
	for group, paths := range groups {
		for _, path := range paths {
			pkg, err := load.Import(path)
			if err != nil {
				return err
			}
			packages[group] = append(packages[group], pkg)
			api.addPackage(pkg)
		}
	}
	for _, pkg := range packages["project"] {
		if err := api.readComments(pkg); err != nil {
			return err
		}
	}
	files := api.files()
	for group, pkgs := range packages {
		if files["table_"+group+".go"], err = table(pkgs); err != nil {
			return err
		}
	}
	if files["table_wrappers.go"], err = wrappers(load, append(packages["std"], packages["gonum"]...)); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, "api"), 0o755); err != nil {
		return err
	}
	for name, data := range files {
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), 0o644, data); err != nil {
			return err
		}
	}
	return nil
}

// goList runs go list for one fixed platform, so that the tables are the same
// wherever they are made.
func goList(format string, args ...string) ([]string, error) {
	cmd := exec.Command("go", append([]string{"list", "-f", format}, args...)...)
	cmd.Env = append(os.Environ(), "GOOS=linux", "GOARCH=amd64")
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	return strings.Split(string(bytes.TrimSpace(out)), "\n"), nil
}

func newImporter(paths []string) (types.Importer, error) {
	lines, err := goList("{{.ImportPath}} {{.Export}}", append([]string{"-export", "-deps"}, paths...)...)
	if err != nil {
		return nil, err
	}
	exports := map[string]string{}
	for _, line := range lines {
		path, file, _ := strings.Cut(line, " ")
		exports[path] = file
	}
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exports[path])
	}), nil
}

// imports names the packages that one generated file refers to.
type imports struct {
	self  *types.Package
	names map[string]string // by path
	lines []string
}

func (im *imports) qualify(pkg *types.Package) string {
	if pkg == im.self {
		return ""
	}
	if name, ok := im.names[pkg.Path()]; ok {
		return name
	}
	name := pkg.Name()
	for n := 2; im.taken(name); n++ {
		name = fmt.Sprint(pkg.Name(), n)
	}
	if im.names == nil {
		im.names = map[string]string{}
	}
	im.names[pkg.Path()] = name
	im.lines = append(im.lines, fmt.Sprintf("%s %q", name, pkg.Path()))
	return name
}

func (im *imports) taken(name string) bool {
	for _, other := range im.names {
		if other == name {
			return true
		}
	}
	return im.self != nil && im.self.Scope().Lookup(name) != nil
}

func (im *imports) String() string {
	if len(im.lines) == 0 {
		return ""
	}
	return "import (\n\t" + strings.Join(im.lines, "\n\t") + "\n)\n"
}
