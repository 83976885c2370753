package designsamp

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/store"
)

// inCache returns the options with the directory that Cache picks, if that is set.
func (o Options) inCache(compiling context.Context, m Model, q question) (Options, error) {
	if o.Cache == "" {
		return o, nil
	}
	if o.Dir != "" {
		return o, errors.New("Options.Dir and Options.Cache are both set; keep one")
	}
	config, filled, err := configure(compiling, m, o)
	if err != nil {
		return o, err
	}
	filled.Chains = o.Chains // so that another machine finds the same directory
	o.Dir, err = store.InCache(o.Cache, q.manifest(m, filled), config)
	o.Cache = ""
	return o, err
}

// plainDesigns rewords a stored question, which has its arguments as Go prints them.
var plainDesigns = strings.NewReplacer("map[]", "the middle", "map[", "[",
	" over []", "", " in []", "", " with 0 points", "", ` of ""`, "")

// ListCache returns a table of the directories in a folder that [Options.Cache] named, the latest first.
// To clear the cache, delete any of them, or the whole folder, while no call is using it.
func ListCache(folder string) (Table, error) {
	const megabyte = 1e6
	entries, err := store.ListCache(folder)
	if err != nil {
		return Table{}, err
	}
	t := Table{Columns: []string{"directory", "model", "holds", "seed", "MB", "written"}}
	var total float64
	for _, e := range entries {
		size := float64(e.Bytes) / megabyte
		total += size
		written := e.Written.Format(time.DateTime)
		if e.Work == nil {
			t.Add(e.Name, nil, e.Fault.Error(), nil, fixedPoint(size, 2), written)
			continue
		}
		holds := plainDesigns.Replace(e.Work.Command + " " + e.Work.Question)
		t.Add(e.Name, e.Work.Name, holds, e.Work.Options.Seed, fixedPoint(size, 2), written)
	}
	t.Title = fmt.Sprintf("The cache %s holds %.1f MB", folder, total)
	if len(entries) == 0 {
		t.Title = fmt.Sprintf("The cache %s holds nothing", folder)
	}
	return t, nil
}
