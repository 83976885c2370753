//go:build !linux

package memory

import "errors"

// fromUlimit finds no limit: Windows has no ulimit, and macOS does not enforce it.
func fromUlimit() (uint64, error) { return 0, errors.ErrUnsupported }
