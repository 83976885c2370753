//go:build !amd64

package noise

import "github.com/designsamp/designsamp/designsamp/internal/compile/simd"

func fillVector(simd.Backend, *State, []simd.NoiseRow) bool { return false }
