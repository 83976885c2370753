package designsamp

import (
	"cmp"

	"github.com/designsamp/designsamp/internal/display"
)

// reporter returns the function to report progress to, and one to call at the end.
func (o Options) reporter(m Model) (report func(stage string, fraction float64), done func()) {
	if o.Progress != nil {
		return func(stage string, fraction float64) { o.Progress(Progress{stage, fraction}) }, func() {}
	}
	bar := display.NewBar(cmp.Or(m.Name, "model"))
	return bar.Update, bar.Close
}
