package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"time"
)

// resumable matches the files from which work goes on: checkpoints, the pieces
// of answers, and those of figures, which are in folders named by scale and seed.
var resumable = regexp.MustCompile(`(^|/)(checkpoint-|piece-|result-)[^/]*$|-seed\d+/[^/]*\.json$`)

// savings is the work that a directory holds, as the time at which each file of it was written.
type savings struct {
	dir     string
	written map[string]time.Time
}

// savingsIn takes the empty name for no directory.
func savingsIn(dir string) savings {
	s := savings{dir, map[string]time.Time{}}
	if dir == "" {
		return s
	}
	// What cannot be read cannot be resumed from.
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, _ error) error {
		if !resumable.MatchString(name) {
			return nil
		}
		if info, err := entry.Info(); err == nil {
			s.written[name] = info.ModTime()
		}
		return nil
	})
	return s
}

// orInterrupted returns a command's error or, if it was interrupted, says what it has added to the savings.
func (before savings) orInterrupted(ctx context.Context, err error) error {
	if ctx.Err() == nil || err != nil && !errors.Is(err, context.Canceled) {
		return err
	}
	now := savingsIn(before.dir)
	switch {
	case before.dir == "":
		return errors.New("interrupted; nothing was saved, since that takes --out DIR")
	case len(now.written) == 0:
		return errors.New("interrupted before any part of the work could be saved; the same command starts afresh")
	case maps.EqualFunc(before.written, now.written, time.Time.Equal):
		return fmt.Errorf("interrupted before anything new could be saved; %s has what it had before", before.dir)
	}
	return fmt.Errorf("interrupted; run the same command to resume from %s", before.dir)
}
