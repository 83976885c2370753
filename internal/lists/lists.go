// Package lists has what the standard library's slices lacks.
package lists

// Map returns f of each element, or nil for an empty list.
func Map[A, B any](list []A, f func(A) B) (mapped []B) {
	for _, a := range list {
		mapped = append(mapped, f(a))
	}
	return mapped
}
