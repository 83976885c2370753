// Package docker holds the container's files, and checks what can be checked of
// them without an engine.
package docker

import (
	"go/version"
	"os"
	"regexp"
	"testing"
)

// capture returns the first group of a pattern that matches lines of the file.
func capture(t *testing.T, path, pattern string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	match := regexp.MustCompile("(?m)" + pattern).FindSubmatch(text)
	if match == nil {
		t.Fatalf("%s has no line like %s", path, pattern)
	}
	return string(match[1])
}

func TestTheImagesGoCanBuildTheModule(t *testing.T) {
	needed := version.Lang("go" + capture(t, "../go.mod", `^go (\S+)`))
	brought := version.Lang("go" + capture(t, "Dockerfile", `^ARG GO_IMAGE=golang:([\d.]+)`))
	if version.Compare(brought, needed) < 0 {
		t.Errorf("the image has %s, and go.mod needs %s", brought, needed)
	}
	copiedTo := capture(t, "Dockerfile", `^COPY --from=toolchain \S+ (\S+)`)
	root := capture(t, "Dockerfile", `^ENV .*GOROOT=(\S+)`)
	firstOnPath := capture(t, "Dockerfile", `(?s)^COPY --from=toolchain.*^ENV PATH=([^:]+)`)
	if root != copiedTo || firstOnPath != copiedTo+"/bin" {
		t.Errorf("Go is copied to %s, but GOROOT is %s and PATH starts with %s", copiedTo, root, firstOnPath)
	}
}

func TestEachProcessorGetsABaseThatRunsOnIt(t *testing.T) {
	if base := capture(t, "compose.yaml", `DESIGNSAMP_BASE:-(.*)}`); base != "" {
		t.Errorf("compose.yaml asks for the base %s on every processor", base)
	}
	prefix := capture(t, "Dockerfile", `^FROM \$\{BASE:-(\S+)\$TARGETARCH}`)
	for processor, want := range map[string]string{"amd64": "gonb", "arm64": "plain"} {
		if got := capture(t, "Dockerfile", `^FROM (\S+) AS `+prefix+processor+`\s`); got != want {
			t.Errorf("%s builds on %s, want %s", processor, got, want)
		}
	}
}
