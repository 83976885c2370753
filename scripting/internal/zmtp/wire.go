package zmtp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// The flags in a frame's first byte.
const (
	more    = 1 << iota // another frame of the message follows
	long                // the size takes eight bytes, and not one
	command             // the frame is for the protocol, and not for the application
)

// greeting is the signature, the version 3.0, and the mechanism without encryption.
var greeting = [64]byte{0: 0xFF, 9: 0x7F, 10: 3, 12: 'N', 'U', 'L', 'L'}

// A command starts with its name, after the name's length.
const (
	ready = "\x05READY"
	ping  = "\x04PING"
	pong  = "\x04PONG"
)

var (
	errProtocol = errors.New("the peer does not speak ZMTP 3 with the NULL mechanism")
	errTooLarge = errors.New("the message is too large")
)

func appendFrame(wire []byte, flags byte, body []byte) []byte {
	if len(body) <= math.MaxUint8 {
		wire = append(wire, flags, byte(len(body)))
	} else {
		wire = binary.BigEndian.AppendUint64(append(wire, flags|long), uint64(len(body)))
	}
	return append(wire, body...)
}

// readFrame refuses a frame of over limit bytes. For any other, it takes memory only as the bytes arrive.
func readFrame(r io.Reader, limit int) (flags byte, body []byte, err error) {
	var header [9]byte
	if _, err := io.ReadFull(r, header[:2]); err != nil {
		return 0, nil, err
	}
	size := uint64(header[1])
	if header[0]&long != 0 {
		if _, err := io.ReadFull(r, header[2:]); err != nil {
			return 0, nil, err
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	if size > uint64(limit) {
		return 0, nil, errTooLarge
	}
	var received bytes.Buffer
	_, err = io.CopyN(&received, r, int64(size))
	return header[0], received.Bytes(), err
}

// handshake exchanges greetings and properties, and returns the peer's identity, which may be empty.
func handshake(conn io.ReadWriter, kind Kind) (identity string, err error) {
	properties := binary.BigEndian.AppendUint32([]byte(ready+"\x0bSocket-Type"), uint32(len(kind)))
	if _, err := conn.Write(appendFrame(bytes.Clone(greeting[:]), command, append(properties, kind...))); err != nil {
		return "", err
	}
	var theirs [64]byte
	if _, err := io.ReadFull(conn, theirs[:]); err != nil {
		return "", err
	}
	sameMechanism := bytes.Equal(theirs[12:32], greeting[12:32])
	if theirs[0] != greeting[0] || theirs[10] < greeting[10] || !sameMechanism {
		return "", errProtocol
	}
	_, body, err := readFrame(conn, maxBytes)
	properties, isReady := bytes.CutPrefix(body, []byte(ready))
	if err != nil || !isReady {
		return "", errors.Join(errProtocol, err)
	}
	return identityIn(properties)
}

// identityIn reads properties, each a name after one byte of length and a value after four.
func identityIn(properties []byte) (string, error) {
	for len(properties) > 0 {
		nameEnd := 1 + int(properties[0])
		if len(properties) < nameEnd+4 {
			return "", errProtocol
		}
		size := binary.BigEndian.Uint32(properties[nameEnd:])
		rest := properties[nameEnd+4:]
		if uint64(len(rest)) < uint64(size) {
			return "", errProtocol
		}
		if bytes.EqualFold(properties[1:nameEnd], []byte("Identity")) {
			return string(rest[:size]), nil
		}
		properties = rest[size:]
	}
	return "", nil
}
