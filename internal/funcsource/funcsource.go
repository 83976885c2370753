// Package funcsource lets the library ask the interpreter, which it may not import, what a Go function is made of.
package funcsource

import "reflect"

// Digest identifies a function by its source and by the values that it reads from outside. It is empty for
// compiled code, whose source is not at hand. A program that has the interpreter sets it when it starts.
var Digest = func(reflect.Value) string { return "" }
