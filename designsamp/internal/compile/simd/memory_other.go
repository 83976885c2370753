//go:build !linux && !darwin && !windows

package simd

import "errors"

func mapCode([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }
func release([]byte)                 {}
