// Package clock forwards to the shared package of that name.
package clock

import "github.com/designsamp/designsamp/internal/clock"

// Clock is clock.Clock.
type Clock = clock.Clock

// Start is clock.Start.
var Start = clock.Start
