package store

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/mcmc/paths"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
)

// readShards returns the shards that have draws, in the order of seed and number,
// and says which are missing or unfinished.
func readShards(dirs []string, expected int) (parts []*rundir.Saved, doubts string, err error) {
	var empty, unfinished []string
	var all []rundir.Shard
	type stream struct {
		seed  uint64
		shard int
	}
	owner := map[stream]string{}
	for _, dir := range dirs {
		dir, err := currentShard(dir)
		if err != nil {
			return nil, "", err
		}
		saved, err := rundir.Read(dir)
		if errors.Is(err, rundir.ErrNoRun) || err == nil && saved.Checkpoint.Shards[0].Draws == 0 {
			empty = append(empty, dir)
			continue
		} else if err != nil {
			return nil, "", err
		}
		c := saved.Checkpoint
		if len(parts) > 0 {
			d := mergedManifest(saved.Manifest).Difference(mergedManifest(parts[0].Manifest))
			if d != "" {
				return nil, "", fmt.Errorf("%s does not match %s: it holds a run %s", dir, parts[0].Dir, d)
			}
		}
		for _, s := range c.Shards {
			other, taken := owner[stream{s.Seed, s.Shard}]
			if taken {
				return nil, "", sharedStream(other, dir, s)
			}
			owner[stream{s.Seed, s.Shard}] = dir
		}
		if c.Result == nil || !c.Result.Finished {
			unfinished = append(unfinished, dir)
		}
		c.Keep(min(paths.Kept, c.Shards[0].Chains))
		if len(parts) >= paths.Kept {
			c.Keep(0) // a thousand shards' paths would not fit in memory
		}
		parts = append(parts, saved)
		all = append(all, c.Shards...)
	}
	if parts == nil {
		return nil, "", fmt.Errorf("there are no draws to merge in %s", excerptList(empty))
	}
	slices.SortFunc(parts, func(a, b *rundir.Saved) int {
		return compareShards(a.Checkpoint.Shards[0], b.Checkpoint.Shards[0])
	})
	return parts, describeDoubts(missingShards(all, expected), empty, unfinished), nil
}

func sharedStream(one, other string, s rundir.Shard) error {
	return fmt.Errorf("%s and %s both hold shard %d of seed %d, so their draws are not independent; "+
		"leave one out, and give each run its own shard or seed", one, other, s.Shard, s.Seed)
}

func errPartial(doubts string) error {
	return fmt.Errorf("%s. Finish them, or join what there is with --partial (MergeOptions.Partial)", doubts)
}

func describeDoubts(missing, empty, unfinished []string) string {
	var list []string
	for _, doubt := range []struct {
		label string
		names []string
	}{{"missing shards: ", missing}, {"no draws in: ", empty}, {"unfinished: ", unfinished}} {
		if doubt.names != nil {
			list = append(list, doubt.label+excerptList(doubt.names))
		}
	}
	return strings.Join(list, "; ")
}

// missingShards names the absent numbers as Slurm does, such as 2 and 5-7.
func missingShards(shards []rundir.Shard, expected int) (gaps []string) {
	var numbers []int
	for _, s := range shards {
		numbers = append(numbers, s.Shard)
		if expected <= 0 && s.Seed != shards[0].Seed {
			return nil
		}
	}
	if expected > 0 {
		numbers = append(slices.DeleteFunc(numbers, func(n int) bool { return n >= expected }), -1, expected)
	}
	slices.Sort(numbers)
	for i, next := range numbers[1:] {
		first := numbers[i] + 1
		if next == first+1 {
			gaps = append(gaps, fmt.Sprint(first))
		} else if next > first {
			gaps = append(gaps, fmt.Sprintf("%d-%d", first, next-1))
		}
	}
	return gaps
}

func excerptList(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
