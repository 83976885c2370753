// Package kernel is a Jupyter kernel on the interpreter. It runs notebooks
// written for GoNB, and needs no Go toolchain.
package kernel

import (
	"context"
	"log"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"time"

	"github.com/designsamp/designsamp/internal/display"
	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/zmtp"
)

type kernel struct {
	sockets *sockets
	codec   *codec
	log     *log.Logger
	output  *output
	cells   *cellRunner

	queue         chan *request // from the shell channel
	count         int           // of executions
	cellsReceived atomic.Int64
	stop          *stop // the latest
	cancelCell    atomic.Pointer[context.CancelFunc]
	shutDown      context.CancelFunc
}

// Serve answers Jupyter at the addresses in its connection file, until Jupyter
// shuts the kernel down or ctx ends.
//
// It takes over the process: os.Stdout, os.Stderr and the standard logger go to
// the notebook, and SIGINT stops the running cell, so ctx should not end on it.
func Serve(ctx context.Context, connectionFile string) error {
	c, err := readConnection(connectionFile)
	if err != nil {
		return err
	}
	k := &kernel{
		codec: newCodec(*c.Key), log: log.New(os.Stderr, "designsamp kernel: ", 0), queue: make(chan *request, 4096),
	}
	ctx, k.shutDown = context.WithCancel(ctx)
	defer k.shutDown()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	open, closeSockets := context.WithCancel(context.WithoutCancel(ctx))
	defer closeSockets()
	if k.sockets, err = listen(open, c); err != nil {
		return err
	}
	if k.output, err = captureOutput(k.publish); err != nil {
		return err
	}
	defer k.output.release()
	defer display.Install(k.output)()
	interpreter, err := scripting.New(scripting.Options{
		Stdin: strings.NewReader(""), Stdout: os.Stdout, Stderr: os.Stderr,
	})
	if err != nil {
		return err
	}
	k.cells = newCellRunner(interpreter, os.Stdout, os.Stderr)
	if _, err := exportDir(); err != nil {
		k.log.Print(err)
	}

	k.publish(nil, "status", object{"execution_state": "starting"})
	go each(ctx, k.sockets.heartbeat, k.sockets.heartbeat.Send)
	go k.receive(ctx, k.sockets.control, k.handleControl)
	go k.receive(ctx, k.sockets.shell, k.enqueue)
	go k.serveShell(ctx)

	// Jupyter sets JPY_PARENT_PID if the kernel is not to outlive it.
	if parent := os.Getenv("JPY_PARENT_PID"); parent != "" {
		go func() {
			awaitParent(ctx, parent)
			k.shutDown()
		}()
	}
	for {
		select {
		case <-interrupts:
			k.interrupt()
		case <-ctx.Done():
			time.Sleep(100 * time.Millisecond) // for the last messages to leave their queues
			return nil
		}
	}
}

// receive passes on each authentic request until ctx ends.
func (k *kernel) receive(ctx context.Context, socket *zmtp.Socket, handle func(*request)) {
	each(ctx, socket, func(frames [][]byte) {
		if r, err := k.codec.decode(frames); err != nil {
			k.log.Print("dropped a message: ", err)
		} else {
			handle(r)
		}
	})
}

func (k *kernel) enqueue(r *request) {
	if r.kind == "execute_request" {
		k.cellsReceived.Add(1)
	}
	k.queue <- r
}

func (k *kernel) serveShell(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-k.queue:
			k.answer(k.sockets.shell, r, func() object {
				switch r.kind {
				case "execute_request":
					return k.executeOrAbort(ctx, r)
				case "complete_request":
					return k.complete(r)
				case "inspect_request":
					return k.inspect(r)
				case "is_complete_request":
					return isComplete(r)
				case "history_request":
					return object{"history": []string{}}
				case "comm_info_request":
					return object{"comms": object{}}
				case "comm_open":
					// The kernel has no targets, and the protocol owes an unknown one a close.
					k.publish(r, "comm_close", object{"comm_id": r.CommID, "data": object{}})
					return nil
				}
				return k.manage(r)
			})
		}
	}
}

func (k *kernel) handleControl(r *request) {
	k.answer(k.sockets.control, r, func() object { return k.manage(r) })
}

// manage answers the requests that do not touch the interpreter.
func (k *kernel) manage(r *request) object {
	switch r.kind {
	case "kernel_info_request":
		return kernelInfo()
	case "interrupt_request":
		k.interrupt()
		return object{}
	case "shutdown_request":
		return object{"restart": r.Restart}
	}
	return nil
}

// answer sends the reply that handle makes, if any, between busy and idle.
func (k *kernel) answer(socket *zmtp.Socket, r *request, handle func() object) {
	k.publish(r, "status", object{"execution_state": "busy"})
	if reply := handle(); reply != nil {
		if reply["status"] == nil {
			reply["status"] = "ok"
		}
		k.send(socket, r.route, r, strings.TrimSuffix(r.kind, "_request")+"_reply", reply)
	}
	k.publish(r, "status", object{"execution_state": "idle"})
	if r.kind == "shutdown_request" {
		k.shutDown()
	}
}

func (k *kernel) interrupt() {
	if cancel := k.cancelCell.Load(); cancel != nil {
		(*cancel)()
	}
}

func (k *kernel) publish(parent *request, kind string, content object) {
	k.send(k.sockets.iopub, [][]byte{[]byte(kind)}, parent, kind, content)
}

func (k *kernel) send(socket *zmtp.Socket, route [][]byte, parent *request, kind string, content object) {
	frames, err := k.codec.encode(route, parent, kind, content)
	if err != nil {
		k.log.Printf("sending %s: %v", kind, err)
		return
	}
	socket.Send(frames)
}

func kernelInfo() object {
	version := "unknown"
	if info, ok := debug.ReadBuildInfo(); ok {
		version = info.Main.Version
	}
	return object{
		"protocol_version":       protocolVersion,
		"implementation":         "designsamp",
		"implementation_version": version,
		"banner":                 "designsamp: Go, with the library as ds. Run help for more.",
		"help_links":             []object{},
		"language_info": object{
			"name": "go", "version": runtime.Version(), "mimetype": "text/x-go", "file_extension": ".go",
		},
	}
}
