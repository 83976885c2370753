package simd

// mayGenerateCode has nothing to ask: where Linux forbids generated code, mprotect fails.
func mayGenerateCode() error { return nil }
