package designsamp

// Must returns the value that a call gave, and panics if the call also gave an error. It suits
// notebooks and short scripts, which should stop there: run := ds.Must(ds.Sample(ctx, model, options)).
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
