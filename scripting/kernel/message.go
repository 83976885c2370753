package kernel

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	protocolVersion = "5.3"
	delimiter       = "<IDS|MSG>"
	maxRemembered   = 1 << 16 // signatures
)

// object is a JSON object to be sent.
type object map[string]any

// request is a message from a client.
type request struct {
	route   [][]byte
	header  []byte
	kind    string
	session string    // of the client
	sent    time.Time // by the client's clock; zero unless that gives parts of a second
	arrived time.Time
	// The fields of all the kinds of request that the kernel reads.
	Code         string `json:"code"`
	Cursor       int    `json:"cursor_pos"`
	Silent       bool   `json:"silent"`
	StoreHistory bool   `json:"store_history"`
	StopOnError  bool   `json:"stop_on_error"`
	Restart      bool   `json:"restart"`
	CommID       string `json:"comm_id"`

	Expressions map[string]string `json:"user_expressions"`
}

// codec signs outgoing messages and checks incoming ones.
type codec struct {
	key     []byte
	session string

	mu   sync.Mutex
	seen map[string]bool
}

func newCodec(key string) *codec {
	return &codec{key: []byte(key), session: rand.Text(), seen: map[string]bool{}}
}

func (c *codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return []byte{}
	}
	mac := hmac.New(sha256.New, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (c *codec) verify(signature []byte, parts [][]byte) error {
	if len(c.key) == 0 {
		return nil
	}
	if !hmac.Equal(signature, c.sign(parts)) {
		return errors.New("wrong signature")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.seen[string(signature)] {
		return errors.New("repeated signature")
	}
	if len(c.seen) >= maxRemembered {
		clear(c.seen)
	}
	c.seen[string(signature)] = true
	return nil
}

func (c *codec) decode(frames [][]byte) (*request, error) {
	i := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, []byte(delimiter)) })
	if i < 0 || len(frames) < i+6 {
		return nil, errors.New("too few frames")
	}
	parts := frames[i+2 : i+6] // header, parent, metadata, content
	if err := c.verify(frames[i+1], parts); err != nil {
		return nil, err
	}
	var header struct {
		Kind    string `json:"msg_type"`
		Session string `json:"session"`
		Date    string `json:"date"`
	}
	r := &request{route: frames[:i], header: parts[0], arrived: time.Now(), StoreHistory: true, StopOnError: true}
	if err := errors.Join(json.Unmarshal(parts[0], &header), json.Unmarshal(parts[3], r)); err != nil {
		return nil, fmt.Errorf("bad JSON: %w", err)
	}
	r.kind = header.Kind
	r.session = header.Session
	if strings.Contains(header.Date, ".") {
		r.sent, _ = time.Parse(time.RFC3339Nano, header.Date) // zero if it is no date
	}
	return r, nil
}

// encode returns the frames of a message that answers parent, which may be nil.
func (c *codec) encode(route [][]byte, parent *request, kind string, content object) ([][]byte, error) {
	header, headerErr := json.Marshal(object{
		"msg_id": rand.Text(), "session": c.session, "username": "designsamp",
		"date":     time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		"msg_type": kind, "version": protocolVersion,
	})
	body, bodyErr := json.Marshal(content)
	parts := [][]byte{header, []byte("{}"), []byte("{}"), body}
	if parent != nil {
		parts[1] = parent.header
	}
	return slices.Concat(route, [][]byte{[]byte(delimiter), c.sign(parts)}, parts), errors.Join(headerErr, bodyErr)
}
