package kernel

import (
	"context"
	"strconv"

	"golang.org/x/sys/windows"
)

// awaitParent returns when Jupyter has ended. On Windows a parent's id outlives it, so Jupyter passes
// down a handle to itself. A launcher in between may not pass it on, and then only ctx ends the wait.
func awaitParent(ctx context.Context, handle string) {
	number, _ := strconv.ParseUint(handle, 10, 64) // no handle is 0
	_, err := windows.GetProcessId(windows.Handle(number))
	if err == nil {
		_, err = windows.WaitForSingleObject(windows.Handle(number), windows.INFINITE)
	}
	if err != nil {
		<-ctx.Done()
	}
}
