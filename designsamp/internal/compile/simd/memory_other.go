//go:build !linux && !darwin && !windows

package simd

import "errors"

func executable([]byte) ([]byte, error) { return nil, errors.ErrUnsupported }
func release([]byte)                    {}
