// Package outdir exports results into a directory, under names that the program chooses, and loses nothing by that.
//
// A ledger in the directory has the checksum of every file that we wrote, and how far the work behind
// it had got. So we replace and remove only our own files, and never a result with a lesser one.
package outdir

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/internal/atomicfile"
)

const (
	// roughFolder takes a result that may not have the usual names.
	roughFolder = "rough"
	// earlierFolder takes a result that gives way to a rougher one of another question. It also takes exports
	// from before there were ledgers, since nothing tells whether they have been edited.
	earlierFolder = "earlier"
)

// Set is the files that one kind of result has in a directory. They are replaced together.
type Set struct {
	dir string
	// key is the set's entry in the ledger.
	key string
	// names matches every name that a file of the set may have, with slashes.
	names *regexp.Regexp
	// unlisted reports whether the directory has a result of this kind that the ledger does not know, and its standing.
	unlisted func() (Standing, bool)
}

// Files maps names in a set to contents.
type Files map[string][]byte

// Add adds what write produces.
func (f Files) Add(name string, write func(io.Writer) error) error {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	f[name] = content.Bytes()
	return nil
}

// AddSaved adds what save writes, for formats that are chosen by the name of a file.
func (f Files) AddSaved(name string, save func(file string) error) error {
	scratch, err := os.MkdirTemp("", "designsamp-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	file := filepath.Join(scratch, path.Base(name))
	if err := save(file); err != nil {
		return err
	}
	f[name], err = os.ReadFile(file)
	return err
}

// Check fails if the set has a file that is not ours to replace. Call it before the work.
func (s Set) Check() error {
	if len(s.present()) == 0 {
		return nil
	}
	l, err := s.open()
	if err != nil {
		return err
	}
	defer l.close()
	old := s.entryIn(l)
	if old.unlisted {
		return nil
	}
	_, err = s.survey(old, nil)
	return err
}

// Publish makes files the set's content. If the set holds a better result, or
// this one was interrupted, they go to a folder beside it, and a note in log says so.
// After an error or a kill, each file is whole. A full disk leaves them all as they were.
func (s Set) Publish(files Files, standing Standing, log io.Writer) error {
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
	l, err := s.open()
	if err != nil {
		return err
	}
	defer l.close()
	old := s.entryIn(l)
	rough := Set{dir: filepath.Join(s.dir, roughFolder), key: path.Join(roughFolder, s.key), names: s.names}
	oldRough := rough.entryIn(l)
	if standing.End != Interrupted && (s.holds(files) || !old.outranks(standing)) {
		if err := s.replace(l, old, files, standing, log); err != nil {
			return err
		}
		if oldRough.Files != nil && standing.supersedes(oldRough.Standing) {
			return rough.withdraw(l, oldRough)
		}
		return nil
	}
	if oldRough.outranks(standing) {
		fmt.Fprintf(log, "This result was not written, since %s has a better one.\n", rough.dir)
		return nil
	}
	if err := rough.replace(l, oldRough, files, standing, log); err != nil {
		return err
	}
	if standing.End == Interrupted {
		fmt.Fprintf(log, "This result is unfinished, so it is in %s.\n", rough.dir)
	} else {
		fmt.Fprintf(log, "This result is in %s, since %s has a finer or a finished one.\n", rough.dir, s.dir)
	}
	return nil
}

func (s Set) file(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

// present lists the set's names that are taken.
func (s Set) present() []string {
	dir := os.DirFS(s.dir)
	top, _ := fs.Glob(dir, "*") // only a bad pattern is an error
	below, _ := fs.Glob(dir, pathsFolder+"/*")
	var names []string
	for _, name := range append(top, below...) {
		name = strings.ToLower(name) // on macOS and Windows, Rate.csv is in the way of rate.csv
		if s.names.MatchString(name) && exists(s.file(name)) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// holds reports whether all the files are there already.
func (s Set) holds(files Files) bool {
	for name, content := range files {
		if found, err := os.ReadFile(s.file(name)); err != nil || !bytes.Equal(found, content) {
			return false
		}
	}
	return true
}

// survey returns the checksums of the set's files, and fails if one of them is not ours to replace with files.
func (s Set) survey(old entry, files Files) (found map[string]string, err error) {
	found = map[string]string{}
	for _, name := range s.present() {
		file := s.file(name)
		if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
			return nil, inTheWay(file, "is not a plain file")
		}
		content, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		found[name] = checksum(content)
		switch {
		case old.unlisted, slices.Contains(old.Files[name], found[name]), bytes.Equal(content, files[name]), isDebris(content):
		case old.Files[name] != nil:
			return nil, inTheWay(file, "has been changed since designsamp wrote it")
		default:
			return nil, inTheWay(file, "was not written by designsamp")
		}
	}
	return found, nil
}

func inTheWay(file, why string) error {
	return fmt.Errorf("%s %s, and the results would overwrite it; move it away, or use another directory", file, why)
}

// isDebris reports whether content is of no use to anyone: nothing, or a PNG without its last chunk.
func isDebris(content []byte) bool {
	isPNG := bytes.HasPrefix(content, []byte("\x89PNG\r\n\x1a\n"))
	return len(content) == 0 || isPNG && !bytes.Contains(content, []byte("IEND\xae\x42\x60\x82"))
}

// replace writes the files that differ, and removes the set's others.
func (s Set) replace(l *ledger, old entry, files Files, standing Standing, log io.Writer) error {
	found, err := s.survey(old, files)
	if err != nil {
		return err
	}
	next := entry{Standing: standing, Files: map[string][]string{}}
	var drafts []*atomicfile.Draft
	for _, name := range slices.Sorted(maps.Keys(files)) {
		sum := checksum(files[name])
		next.Files[name] = []string{sum}
		if found[name] == sum {
			delete(found, name)
			continue
		}
		if err := os.MkdirAll(filepath.Dir(s.file(name)), 0o777); err != nil {
			return err
		}
		draft, err := atomicfile.Prepare(s.file(name), 0o666, atomicfile.Bytes(files[name]))
		if err != nil {
			return err
		}
		defer draft.Discard()
		drafts = append(drafts, draft)
	}
	// From here on, found is the files that are to go.
	if drafts == nil && len(found) == 0 && !old.unlisted && old.outranks(standing) {
		next.Standing = old.Standing // a cache has answered a rough request with the finer result
	}
	if len(found) > 0 && (old.unlisted || old.worthKeeping(standing)) {
		if err := s.setAside(slices.Sorted(maps.Keys(found)), log); err != nil {
			return err
		}
		clear(found)
	}
	// A kill may leave either content under a name, so for now the ledger has both.
	either := entry{Standing: next.Standing, Files: maps.Clone(next.Files)}
	for name, sum := range found {
		either.Files[name] = append(either.Files[name], sum)
	}
	if err := l.record(s.key, either); err != nil {
		return err
	}
	for _, draft := range drafts {
		if err := draft.Commit(); err != nil {
			return err
		}
	}
	for name := range found {
		if _, replaced := files[name]; !replaced {
			err = errors.Join(err, os.Remove(s.file(name)))
		}
	}
	if err != nil {
		return err
	}
	return l.record(s.key, next)
}

// setAside moves files to a new folder.
func (s Set) setAside(names []string, log io.Writer) error {
	folder := earlierFolder
	isTaken := func(name string) bool {
		_, err := os.Lstat(s.file(path.Join(folder, name)))
		return err == nil
	}
	for n := 2; slices.ContainsFunc(names, isTaken); n++ {
		folder = fmt.Sprint(earlierFolder, "-", n)
	}
	for _, name := range names {
		to := s.file(path.Join(folder, name))
		if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		if err := os.Rename(s.file(name), to); err != nil {
			return err
		}
	}
	fmt.Fprintf(log, "Moved the earlier %s to %s.\n", strings.Join(names, ", "), s.file(folder))
	return nil
}

// withdraw removes those of the set's files that are as we wrote them, and any folders that this empties.
func (s Set) withdraw(l *ledger, old entry) error {
	for name, sums := range old.Files {
		content, err := os.ReadFile(s.file(name))
		if err == nil && s.names.MatchString(name) && slices.Contains(sums, checksum(content)) {
			if err := os.Remove(s.file(name)); err != nil {
				return err
			}
		}
	}
	for _, folder := range []string{s.file(pathsFolder), s.dir} {
		if left, err := os.ReadDir(folder); err == nil && len(left) == 0 {
			_ = os.Remove(folder) // an empty folder does no harm
		}
	}
	return l.record(s.key, entry{})
}
