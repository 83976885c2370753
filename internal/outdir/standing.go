package outdir

// End is how the work behind a result ended.
type End string

// The ways to end.
const (
	Finished End = "finished"
	// CutShort is by a time limit or missing shards. Such a result is what the user asked for.
	CutShort    End = "cut short"
	Interrupted End = "interrupted"
)

// Standing is what decides between two results for one set of names.
type Standing struct {
	// Question is equal for results that differ only in effort and random numbers. It is empty if it is not known.
	Question string `json:"question,omitzero"`
	End      End    `json:"end"`
	// Precision is the relative error that was asked for, and Error one that is typical of the result.
	Precision float64 `json:"precision,omitzero"`
	Error     float64 `json:"error,omitzero"`
	// Points is the number of designs in a grid.
	Points int `json:"points,omitzero"`
}

// outranks reports whether s should keep its place against next.
func (s Standing) outranks(next Standing) bool {
	switch {
	case s.End == "" || s.End == Interrupted:
		return false
	case next.End == Interrupted:
		return true
	case s.Question != "" && s.Question != next.Question:
		return false
	case s.End == Finished && next.End == CutShort:
		return true
	case s.Question == "" || next.Points > s.Points:
		return false
	case s.End == Finished:
		return next.Precision > s.Precision || next.Precision == s.Precision && next.Points < s.Points
	}
	// A long run that was cut short may still be better than a brief one.
	aimsLower := next.End == CutShort || next.Precision > s.Precision
	return aimsLower && next.Error > s.Error
}

// worthKeeping reports whether s, in giving its names to the answer to another question, should be set aside.
func (s Standing) worthKeeping(next Standing) bool {
	rougher := next.End != Finished || next.Precision > s.Precision || next.Points < s.Points
	return s.End == Finished && s.Question != next.Question && rougher
}

// supersedes reports whether s leaves no use for a result that was put beside the usual names.
func (s Standing) supersedes(rough Standing) bool {
	return rough.End == Interrupted || rough.Question == s.Question && rough.End == CutShort && !rough.outranks(s)
}
