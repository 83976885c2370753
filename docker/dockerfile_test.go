// Package docker holds the container's files, and checks what can be checked of
// them without an engine.
package docker

import (
	"go/version"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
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

func TestALoginShellGetsTheImagesPathBack(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs sh")
	}
	// The step must come after the last PATH is set, and while the user is root.
	step := capture(t, "Dockerfile", `^ENV PATH=.*\s+^USER root\s+(?:^[^UE].*\n)*^RUN (.*/etc/profile\.d/\S+\.sh)`)
	path := strings.ReplaceAll(capture(t, "Dockerfile", `^ENV PATH=(\S+)`), "${PATH}", "/opt/jupyter/bin:/bin")
	dir := t.TempDir()
	build := exec.Command("/bin/sh", "-c", strings.ReplaceAll(step, "/etc/profile.d", "."))
	build.Dir = dir
	build.Env = []string{"PATH=" + path}
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", step, err, output)
	}
	// This is what Debian's /etc/profile does.
	const profile = `PATH=/usr/local/bin:/usr/bin:/bin; for i in "$0"/*.sh; do . "$i"; done; printf %s "$PATH"`
	got, err := exec.Command("/bin/sh", "-c", profile, dir).Output()
	if string(got) != path || err != nil {
		t.Errorf("a login shell has the PATH %s, want %s (%v)", got, path, err)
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
