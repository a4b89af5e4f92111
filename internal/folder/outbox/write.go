// Package outbox writes results to the output folder, each file whole or not at
// all, and never over a file of the user's.
//
// May import: internal/folder/spelling, internal/results
package outbox

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"satfolio/internal/folder/spelling"
	"satfolio/internal/results"
)

// Folder is the output folder.
type Folder string

const (
	jsonSuffix     = ".json"
	solutionSuffix = ".sol"
	dratSuffix     = "." + results.DRAT
	dsrSuffix      = "." + results.DSR
	coreSuffix     = ".core"
	// LongestName is the longest input name that leaves room for a suffix.
	LongestName = 255 - len(jsonSuffix)
)

// suffixes has the JSON first: it vouches for the others, so it is removed
// first and written last.
var suffixes = []string{jsonSuffix, solutionSuffix, dratSuffix, dsrSuffix, coreSuffix}

// InputOf returns the name of the input that a result file belongs to.
func InputOf(name string) (input string, isResult bool) {
	for _, suffix := range suffixes {
		if input, ok := strings.CutSuffix(name, suffix); ok {
			return input, true
		}
	}
	return "", false
}

// NamesOf returns those of all the files that an input's result may have.
func NamesOf(input string) (names []string) {
	for _, suffix := range suffixes {
		names = append(names, input+suffix)
	}
	return names
}

// path takes an input's name, as it is or as a Result spells it.
func (f Folder) path(file, suffix string) string {
	return filepath.Join(string(f), spelling.Path(file)) + suffix
}

// Identity changes when the folder is replaced, and is 0 while it is missing.
// A new folder may get the old one's inode, but not its time of birth.
func (f Folder) Identity() uint64 {
	var stat unix.Statx_t
	if unix.Statx(unix.AT_FDCWD, string(f), 0, unix.STATX_INO|unix.STATX_BTIME, &stat) != nil {
		return 0
	}
	return stat.Ino ^ uint64(stat.Btime.Sec)<<30 ^ uint64(stat.Btime.Nsec)
}

// Has reports whether a file's result is there.
func (f Folder) Has(file string) bool {
	info, err := os.Lstat(f.path(file, jsonSuffix))
	return err == nil && info.Mode().IsRegular()
}

// staged is a file that has been written under a temporary name.
type staged struct{ temporary, final string }

// Publish writes results so that each file appears whole, even after a power
// cut. It returns an error, or nil, for each. A batch shares its disk flushes.
// Each result's Place must have been retracted, and have no obstacle.
func (f Folder) Publish(batch []*results.Result) []error {
	failures := make([]error, len(batch))
	files := make([][]staged, len(batch))
	var written []string
	for i, r := range batch {
		if files[i], failures[i] = f.stage(r); failures[i] == nil {
			for _, file := range files[i] {
				written = append(written, file.temporary)
			}
		}
	}
	flushed := syncPaths(written)
	var folders []string
	known := map[string]bool{}
	for i := range batch {
		failures[i] = errors.Join(failures[i], flushed)
		for _, file := range files[i] {
			if failures[i] == nil {
				failures[i] = os.Rename(file.temporary, file.final)
			}
			if failures[i] != nil {
				_ = os.Remove(file.temporary)
			} else if folder := filepath.Dir(file.final); !known[folder] {
				known[folder], folders = true, append(folders, folder)
			}
		}
	}
	flushed = syncPaths(folders)
	for i, r := range batch {
		if failures[i] = errors.Join(failures[i], flushed); failures[i] == nil {
			r.RemoveFiles()
		}
	}
	return failures
}

func (f Folder) stage(r *results.Result) (files []staged, err error) {
	name := cmp.Or(r.Job, r.File) // a submitted job's name is never a path
	add := func(suffix string, create func(temporary string) error) {
		if err == nil {
			file := staged{temporaryFor(f.path(name, suffix)), f.path(name, suffix)}
			files, err = append(files, file), create(file.temporary)
		}
	}
	err = os.MkdirAll(filepath.Dir(f.path(name, "")), 0o777)
	if r.ProofFile != "" {
		r.Proof = name + r.ProofSuffix()
		add(r.ProofSuffix(), func(temporary string) error { return createProof(temporary, r) })
	}
	if r.CoreFile != "" {
		r.Core = name + coreSuffix
		add(coreSuffix, func(temporary string) error { return create(temporary, r.WriteCore) })
	}
	if r.Status.Answered() {
		add(solutionSuffix, func(temporary string) error { return create(temporary, r.WriteSolution) })
	}
	add(jsonSuffix, func(temporary string) error {
		return create(temporary, func(w io.Writer) error { _, err := w.Write(results.Marshal(*r)); return err })
	})
	return files, err
}

func createProof(path string, r *results.Result) error {
	if proof, fits := r.Numbering.OriginalFile(r.ProofFile); fits {
		return linkOrCopy(string(proof), path)
	}
	return create(path, func(w io.Writer) error { return r.WriteProof(w, false) })
}

// temporaryFor always gives the same name, so what a crash left behind is
// taken over when the job is done again.
func temporaryFor(path string) string {
	sum := sha256.Sum256([]byte(filepath.Base(path)))
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".satfolio-%x.tmp", sum[:12]))
}

func create(path string, write func(io.Writer) error) error {
	// O_NONBLOCK means nothing to a regular file, but keeps Go from setting and clearing it.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

func linkOrCopy(from, to string) error {
	_ = os.Remove(to)
	if os.Link(from, to) == nil {
		return nil
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	return create(to, func(w io.Writer) error { _, err := io.Copy(w, source); return err })
}

// FreeName returns the path or, if that is taken, one with -2, -3 and so on before its suffixes.
func FreeName(path string) string {
	folder, base := filepath.Split(path)
	stem, _, _ := strings.Cut(base, ".")
	for number := 2; ; number++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = fmt.Sprintf("%s%s-%d%s", folder, stem, number, base[len(stem):])
	}
}

// Move renames a file, or copies it durably if that crosses file systems.
func Move(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	if err := os.Rename(from, to); !errors.Is(err, syscall.EXDEV) {
		return err
	}
	temporary := temporaryFor(to)
	for _, step := range []func() error{
		func() error { return linkOrCopy(from, temporary) },
		func() error { return syncPaths([]string{temporary}) },
		func() error { return os.Rename(temporary, to) },
		func() error { return syncPaths([]string{filepath.Dir(to)}) },
	} {
		if err := step(); err != nil {
			_ = os.Remove(temporary)
			return err
		}
	}
	return os.Remove(from)
}

// Sync makes a file or a folder durable.
func Sync(path string) error { return syncPaths([]string{path}) }

// syncPaths makes files or folders durable. For many, one flush of each file
// system is far cheaper than one of each file.
func syncPaths(paths []string) error {
	const many = 8
	flushed := map[uint64]bool{}
	for _, path := range paths {
		var stat unix.Stat_t
		if len(paths) >= many && unix.Stat(path, &stat) == nil && flushed[stat.Dev] {
			continue
		}
		fd, err := unix.Open(path, unix.O_RDONLY|unix.O_CLOEXEC, 0)
		if err == nil {
			if len(paths) >= many {
				err, flushed[stat.Dev] = unix.Syncfs(fd), true
			} else {
				err = unix.Fsync(fd)
			}
			unix.Close(fd)
		}
		if err != nil && !errors.Is(err, unix.EINVAL) { // some file systems cannot flush a folder
			return &fs.PathError{Op: "sync", Path: path, Err: err}
		}
	}
	return nil
}
