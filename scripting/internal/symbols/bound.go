package symbols

import "regexp"

// Bound joins a name to the path of a package, in a form that no source can contain.
func Bound(name, path string) string { return name + "\x00" + path + "\x00" }

var binding = regexp.MustCompile("\x00[^\x00]*\x00")

// Unbind returns a message with each Bound name as the user wrote it.
func Unbind(message string) string { return binding.ReplaceAllString(message, "") }
