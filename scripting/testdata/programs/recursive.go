// Recursive types in the hands of the collector, and of compiled code that
// walks them by reflection. Both rely on their true run-time descriptions.
package main

import (
	"encoding/json"
	"fmt"
	"reflect"
	"runtime"
)

type basin struct {
	Depth  float64
	Next   *basin           `json:",omitempty"`
	Inner  []basin          `json:",omitempty"`
	ByName map[string]basin `json:",omitempty"`
	Exits  [1]struct{ Over *saddle }
}

type saddle struct {
	Height float64
	To     basin
}

func nestedBasins(depth float64) basin {
	b := basin{Depth: 1, Next: &basin{Depth: 2}, Inner: []basin{{Depth: 3}}, ByName: map[string]basin{"a": {Depth: 4}}}
	b.Exits[0].Over = &saddle{5, basin{Next: &basin{Depth: depth}}}
	return b
}

func caseRecursiveTypesByReflection() {
	text, err := json.Marshal(nestedBasins(6))
	fmt.Println(string(text), err)
	var back basin
	err = json.Unmarshal(text, &back)
	fmt.Println(err, reflect.DeepEqual(back, nestedBasins(6)), reflect.DeepEqual(back, nestedBasins(7)))
}

type chainLink struct {
	value int
	next  *chainLink
	get   func(chainLink) int
}

type ringKey struct {
	id   int
	next *ringKey
}

func caseRecursiveTypesSurviveCollection() {
	var head *chainLink
	for i := range 300 {
		head = &chainLink{i, head, func(l chainLink) int { return l.value * i }}
		if i%100 == 0 {
			runtime.GC()
		}
	}
	sum := 0
	for at := &head; *at != nil; at = &(*at).next {
		sum += (*at).get(**at)
	}
	ring := &ringKey{id: 1}
	ring.next = ring
	seen := map[ringKey]bool{*ring: true}
	fmt.Println(sum, seen[ringKey{1, ring}], seen[ringKey{1, nil}], *ring == *ring.next)
}
