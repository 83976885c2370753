//go:build !windows

package kernel

import (
	"context"
	"os"
	"time"
)

// awaitParent returns when the process that started the kernel has ended, or ctx has.
func awaitParent(ctx context.Context, _ string) {
	for parent := os.Getppid(); os.Getppid() == parent && ctx.Err() == nil; {
		time.Sleep(time.Second)
	}
}
