package judge

import "slices"

// graveJump is the kind of a finding that no user sees as a warning, since Refusal makes an error of it.
const graveJump = "grave-jump"

func (w *Warnings) jump(report string, grave bool) {
	kind := "jump"
	if grave {
		kind = graveJump
	}
	w.add(kind, "%s", report)
}

// RefusalError is a fault of the model that the work has brought to light.
type RefusalError struct{ message string }

func (e *RefusalError) Error() string { return "there is no result. " + e.message }

// Refusal returns a *RefusalError if some finding rules out any result.
func (w Warnings) Refusal() error {
	i := slices.IndexFunc(w, func(w Warning) bool { return w.Kind == graveJump })
	if i < 0 {
		return nil
	}
	return &RefusalError{w[i].Message}
}
