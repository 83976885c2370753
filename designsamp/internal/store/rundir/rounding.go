package rundir

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var numeral = regexp.MustCompile(`\d+(\.\d+)?(e[-+]?\d+)?`)

// sameButForRounding compares texts, but lets the last bits of their numbers differ. A model whose
// numbers are computed in Go gets other last bits on arm64, where the compiler fuses multiply-adds.
func sameButForRounding(a, b string) bool {
	if a == b {
		return true
	}
	sameWords := slices.Equal(numeral.Split(a, -1), numeral.Split(b, -1))
	return sameWords && slices.EqualFunc(numeral.FindAllString(a, -1), numeral.FindAllString(b, -1), sameNumber)
}

func sameNumber(a, b string) bool {
	if !strings.Contains(a+b, ".") { // whole numbers, such as seeds, are never rounded
		return a == b
	}
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	const relative = 1e-14 // some dozens of roundings
	return a == b || errX == nil && errY == nil && math.Abs(x-y) <= relative*x
}
