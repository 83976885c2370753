package judge

import (
	"fmt"
	"slices"
	"strings"
)

// Pending stands in for the final checks of a run that has not had them.
func Pending(params int) Checks {
	c := Checks{LibraryError: make([]float64, params)}
	c.Warnings.add("stopped", "The final checks have not been made, so a warning may be missing, and the errors lack "+
		"the library's part. They are made when the run ends.")
	return c
}

// Recovered reports the damaged checkpoints that were passed over, if there were any.
func Recovered(skipped []string) (w Warnings) {
	if skipped != nil {
		w.add("recovered", "%s. The checkpoint before it was used.", strings.Join(skipped, "; "))
	}
	return w
}

// Retuned reports that a run of another program went on after the given draw.
func Retuned(program string, draw int64) (w Warnings) {
	w.add("retuned", "The run was begun by a release that tunes its moves differently (%s). Its chains warmed up "+
		"again after draw %d, and went on. No draw was lost, and the result is as valid, but the seed alone will not "+
		"repeat it.", program, draw)
	return w
}

// PartialMerge reports what a merge lacks, if anything.
func PartialMerge(doubts string) (w Warnings) {
	if doubts != "" {
		w.add("partial", "The merge is partial: %s.", doubts)
	}
	return w
}

// Merged gives each kind once, in the words of the first shard that has it.
func Merged(shards []Warnings) (merged Warnings) {
	for _, warnings := range shards {
		merged.Adopt(warnings)
	}
	for i, w := range merged {
		count := 0
		for _, warnings := range shards {
			if slices.ContainsFunc(warnings, func(other Warning) bool { return other.Kind == w.Kind }) {
				count++
			}
		}
		merged[i].Message = fmt.Sprintf("In %d of %d shards: %s", count, len(shards), w.Message)
	}
	return merged
}
