// Package models holds ready models. Each is an ordinary designsamp.Model, so
// it can be changed before use, and its source is an example to copy.
package models

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	ds "github.com/designsamp/designsamp/designsamp"
)

var ready = map[string]func() ds.Model{
	"well": Well, "cage": Cage, "doublewell": DoubleWell, "doublewell2d": DoubleWell2D,
	"dimer": func() ds.Model { return Dimer(24) }, "cluster": Cluster, "alanine": Alanine,
}

// Names lists the names that Named knows.
func Names() []string { return slices.Sorted(maps.Keys(ready)) }

// Named returns the ready model that the commands know by name.
func Named(name string) (ds.Model, error) {
	build, ok := ready[name]
	if !ok {
		return ds.Model{}, fmt.Errorf("no ready model is called %q; choose from %s", name, strings.Join(Names(), ", "))
	}
	return build(), nil
}
