package scripting

import (
	"context"
	"fmt"
	"go/types"
	"os"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/scripting/internal/session"
)

// LoadModel returns the variable Model of a Go file, without running its main.
// The model's Go functions are translated to formulas where they can be. Notes,
// and whatever the file prints, go to standard error.
func LoadModel(ctx context.Context, path string) (ds.Model, error) {
	in, err := New(Options{Stdout: os.Stderr})
	if err != nil {
		return ds.Model{}, err
	}
	if err := in.load(ctx, path, false); err != nil {
		return ds.Model{}, err
	}
	state := in.state.Load()
	v, ok := state.Package.Scope().Lookup("Model").(*types.Var)
	if !ok {
		return ds.Model{}, fmt.Errorf("%s declares no variable Model; add var Model = ds.Model{...} outside any function",
			path)
	}
	if reason := state.Broken(v); reason != "" {
		return ds.Model{}, fmt.Errorf("%s: %s", path, reason)
	}
	switch model := in.linker.Variable(v).Interface().(type) {
	case ds.Model:
		return in.bridge.Translate(ctx, model)
	case *ds.Model:
		if model != nil {
			return in.bridge.Translate(ctx, *model)
		}
	}
	return ds.Model{}, fmt.Errorf("%s: Model has the type %s, but must be a ds.Model", path,
		types.TypeString(v.Type(), session.Qualify))
}
