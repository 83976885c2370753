// Package zmtp is the listening side of ZeroMQ's wire protocol, ZMTP 3, as far as a Jupyter kernel needs it.
//
// Each peer is read and written by goroutines of its own, so one that is idle, slow or broken holds up no other.
package zmtp

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"net"
	"sync"
	"time"
)

// Kind is a type of ZeroMQ socket.
type Kind string

const (
	// Router puts its sender's identity before each message, and sends to the peer that a first frame names.
	Router Kind = "ROUTER"
	// Publisher sends to every peer. Subscribers leave out for themselves what they did not ask for.
	Publisher Kind = "PUB"
)

const (
	// handshakeTime is libzmq's own limit. A connection that has not introduced itself by then is closed.
	handshakeTime = 30 * time.Second
	// backlog is how many messages may wait for one peer. One that falls further behind is disconnected.
	backlog = 1 << 14
	// maxBytes and maxFrames limit a received message, which is read before its signature can be checked.
	// Jupyter's have about seven frames, of which the largest holds a cell. A peer that sends more is disconnected.
	maxBytes  = 64 << 20
	maxFrames = 1 << 10
	// acceptPause lets descriptors come free after a failure to accept.
	acceptPause = 100 * time.Millisecond
)

// Socket serves the peers of one listener.
type Socket struct {
	kind     Kind
	received chan [][]byte
	mu       sync.Mutex
	peers    map[string]*peer // by identity
}

type peer struct {
	conn   net.Conn
	outbox chan []byte
}

// Serve accepts peers until ctx ends, and then closes them and the listener.
func Serve(ctx context.Context, listener net.Listener, kind Kind) *Socket {
	s := &Socket{kind: kind, received: make(chan [][]byte), peers: map[string]*peer{}}
	context.AfterFunc(ctx, func() { listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			switch {
			case err == nil:
				go s.serve(ctx, conn)
			case errors.Is(err, net.ErrClosed):
				return
			default:
				time.Sleep(acceptPause)
			}
		}
	}()
	return s
}

// Received delivers a Router's messages, as their frames.
func (s *Socket) Received() <-chan [][]byte { return s.received }

// Send queues a message, and never waits. As in ZeroMQ, one for a peer that has gone is dropped.
func (s *Socket) Send(frames [][]byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.kind == Publisher {
		wire := encode(frames)
		for _, p := range s.peers {
			p.queue(wire)
		}
	} else if p := s.peers[string(frames[0])]; p != nil {
		p.queue(encode(frames[1:]))
	}
}

func encode(frames [][]byte) (wire []byte) {
	last := len(frames) - 1
	for _, frame := range frames[:last] {
		wire = appendFrame(wire, more, frame)
	}
	return appendFrame(wire, 0, frames[last])
}

func (s *Socket) serve(ctx context.Context, conn net.Conn) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { conn.Close() })
	timeout := time.AfterFunc(handshakeTime, cancel)
	identity, err := handshake(conn, s.kind)
	timeout.Stop()
	if err != nil {
		return
	}
	if identity == "" || s.kind == Publisher {
		identity = rand.Text()
	}
	p := &peer{conn, make(chan []byte, backlog)}
	s.mu.Lock()
	s.peers[identity] = p // a client that connects again takes over from its old connection
	s.mu.Unlock()
	go p.write(ctx)
	s.read(ctx, p, identity)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.peers[identity] == p {
		delete(s.peers, identity)
	}
}

// read passes on a peer's messages, and answers its heartbeats, until the connection ends.
func (s *Socket) read(ctx context.Context, p *peer, identity string) {
	var frames [][]byte
	size := 0
	for len(frames) < maxFrames {
		flags, body, err := readFrame(p.conn, maxBytes-size)
		if err != nil {
			return
		}
		switch {
		case flags&command != 0:
			// After a time to live of two bytes, a ping has a context to be echoed.
			if rest, isPing := bytes.CutPrefix(body, []byte(ping)); isPing && len(rest) >= 2 {
				p.queue(appendFrame(nil, command, append([]byte(pong), rest[2:]...)))
			}
		case s.kind == Publisher: // a subscription
		case flags&more != 0:
			frames = append(frames, body)
			size += len(body)
		default:
			select {
			case s.received <- append(append([][]byte{[]byte(identity)}, frames...), body):
				frames, size = nil, 0
			case <-ctx.Done():
				return
			}
		}
	}
}

func (p *peer) queue(wire []byte) {
	select {
	case p.outbox <- wire:
	default:
		p.conn.Close()
	}
}

func (p *peer) write(ctx context.Context) {
	for {
		select {
		case wire := <-p.outbox:
			_, _ = p.conn.Write(wire) // a failure also ends the reading, and with it ctx
		case <-ctx.Done():
			return
		}
	}
}
