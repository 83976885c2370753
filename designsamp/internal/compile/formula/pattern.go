package formula

import (
	"strconv"
	"strings"
)

// placeholder starts the names that stand for numbers in a pattern.
const placeholder = "number_"

// Placeholder is the name of number k of a pattern.
func Placeholder(k int) string { return placeholder + strconv.Itoa(k) }

// Pattern returns a formula with a Placeholder for each of its numbers, and those numbers. Exponents stay, since
// a fixed power is far cheaper. ok is false if the source does not scan, or has such a name already.
func Pattern(source string) (pattern string, numbers []float64, ok bool) {
	tokens, err := scan(source)
	if err != nil || strings.Contains(source, placeholder) {
		return "", nil, false
	}
	words, exponent := make([]string, len(tokens)), false
	for i, t := range tokens {
		words[i] = t.text
		if t.kind == numberToken && !exponent {
			words[i], numbers = Placeholder(len(numbers)), append(numbers, t.value)
		}
		exponent = t.text == "^" || exponent && t.text == "-"
	}
	return strings.Join(words, " "), numbers, true
}
