package bridge

import (
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/designsamp/designsamp/scripting/internal/executor"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

func newBridge(t *testing.T, stdout io.Writer) *Bridge {
	return New(executor.New(func(err error) { t.Error(err) }), strings.NewReader(""), stdout, io.Discard)
}

func TestPrintsAndWritesToTheFileKeepTheirOrder(t *testing.T) {
	var got, want strings.Builder
	b := newBridge(t, &got)
	printTo := b.Func("fmt", "Print", symbols.Value("fmt", "Print")).Interface().(func(...any) (int, error))
	file := *b.Var("os", "Stdout").Interface().(**os.File)
	defer file.Close()
	for i := range 100 {
		if _, err := printTo(i); err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(file, "\x00,")
		fmt.Fprint(&want, i, "\x00,")
	}
	b.Flush()
	if got.String() != want.String() {
		t.Errorf("got %q", &got)
	}
}

func TestExitEndsTheInputAndNotTheProcess(t *testing.T) {
	defer func() {
		if got := recover(); got != executor.Exit(3) {
			t.Errorf("got %v", got)
		}
	}()
	newBridge(t, io.Discard).Func("os", "Exit", reflect.ValueOf(os.Exit)).Interface().(func(int))(3)
}
