package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	// echoTime is how long a second SIGINT counts as the first again. Programs such as timeout deliver each twice.
	echoTime = time.Second
	// savingTime is how long further signals to terminate are ignored. It exceeds the wait for the work in hand.
	savingTime = 30 * time.Second
)

// interruptible returns a context that ends on SIGINT, or as terminable's does. A later SIGINT kills the process.
func interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	terminated, stopTerminated := terminable(parent)
	ctx, stop := endedBy(terminated, echoTime, os.Interrupt)
	return ctx, func() { stop(); stopTerminated() }
}

// terminable returns a context that ends on SIGTERM or SIGHUP. Slurm and shells send these
// several times in quick succession, and the later ones must not cut a checkpoint short.
func terminable(parent context.Context) (context.Context, context.CancelFunc) {
	if signal.Ignored(syscall.SIGHUP) { // under nohup
		return endedBy(parent, savingTime, syscall.SIGTERM)
	}
	return endedBy(parent, savingTime, syscall.SIGTERM, syscall.SIGHUP)
}

// endedBy returns a context that ends on one of the signals. After a while more, they have their usual effect.
func endedBy(parent context.Context, while time.Duration, signals ...os.Signal) (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(parent, signals...)
	context.AfterFunc(ctx, func() { time.AfterFunc(while, stop) })
	return ctx, stop
}

// outliveReaders keeps a closed pipe from killing the process until the result is called.
// The signal that stops a command also ends any tee or less that reads its output.
func outliveReaders() (stop func()) {
	broken := make(chan os.Signal, 1)
	signal.Notify(broken, syscall.SIGPIPE)
	return func() { signal.Stop(broken) }
}
