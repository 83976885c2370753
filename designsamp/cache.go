package designsamp

import (
	"fmt"
	"strings"
	"time"

	"github.com/designsamp/designsamp/designsamp/internal/store"
)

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
		if e.Superseded {
			holds += " (superseded)"
		}
		t.Add(e.Name, e.Work.Name, holds, e.Work.Options.Seed, fixedPoint(size, 2), written)
	}
	t.Title = fmt.Sprintf("The cache %s holds %.1f MB", folder, total)
	if len(entries) == 0 {
		t.Title = fmt.Sprintf("The cache %s holds nothing", folder)
	}
	return t, nil
}
