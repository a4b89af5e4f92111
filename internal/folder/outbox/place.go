package outbox

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/unix"

	"satfolio/internal/results"
)

// Parts says which files a result has beside its JSON.
type Parts struct {
	Solution, Proof, Core bool
	// DSR is set if the proof is in that format.
	DSR bool
}

// PartsOf returns those that Publish writes for a result.
func PartsOf(r *results.Result) Parts {
	return Parts{r.Status.Answered(), r.ProofFile != "" || r.Proof != "", r.CoreFile != "" || r.Core != "", r.ProofFormat == results.DSR}
}

// suffixes has the JSON first, like the list of all.
func (p Parts) suffixes() []string {
	list := []string{jsonSuffix}
	if p.Solution {
		list = append(list, solutionSuffix)
	}
	if p.Proof && p.DSR {
		list = append(list, dsrSuffix)
	} else if p.Proof {
		list = append(list, dratSuffix)
	}
	if p.Core {
		list = append(list, coreSuffix)
	}
	return list
}

// Place is where one input's result goes.
type Place struct {
	Folder Folder
	File   string
	// Shared means that users put their own files into the folder. Only what a
	// result's JSON vouches for is then ours or, if there is no JSON, what was Written.
	Shared  bool
	Written Parts
	// Spare has an answer that is retracted kept, under names that end in SpareSuffix.
	Spare bool
}

// SpareSuffix ends the names of an answer that has been withdrawn but not replaced.
const SpareSuffix = ".old"

// Open opens the one part of a result that is set, or else its JSON.
func (f Folder) Open(file string, part Parts) (*os.File, error) {
	list := part.suffixes()
	return os.OpenFile(f.path(file, list[len(list)-1]), os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_NONBLOCK, 0)
}

// Read returns a result that was published earlier.
func (f Folder) Read(file string) (*results.Result, error) {
	text, err := f.Open(file, Parts{})
	if err != nil {
		return nil, err
	}
	defer text.Close()
	const longest = 64 << 20 // far more than a job's slices take
	content, err := io.ReadAll(io.LimitReader(text, longest))
	if err != nil {
		return nil, err
	}
	var r results.Result
	if json.Unmarshal(content, &r) != nil || r.Status == "" || !bytes.Contains(content, []byte(`"slices"`)) {
		return nil, fmt.Errorf("%s is not a result", text.Name())
	}
	return &r, nil
}

// ours lists the suffixes under which a regular file may be removed or replaced.
func (p Place) ours() []string {
	if !p.Shared {
		return suffixes
	}
	r, err := p.Folder.Read(p.File)
	if err != nil {
		return p.Written.suffixes()[1:]
	}
	return PartsOf(r).suffixes()
}

// Retract removes a result that no longer describes its input, and nothing else.
func (p Place) Retract() error {
	if p.Spare {
		if err := p.spareAnswer(); err != nil {
			return err
		}
	}
	removed := false
	for _, suffix := range p.ours() {
		path := p.Folder.path(p.File, suffix)
		if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		if err := os.Remove(path); err != nil {
			return err
		}
		removed = true
	}
	if removed {
		return syncPaths([]string{filepath.Dir(p.Folder.path(p.File, ""))})
	}
	return nil
}

func (p Place) spareAnswer() error {
	old, _ := p.Folder.Read(p.File)
	if old == nil || !old.Status.Answered() {
		return nil
	}
	kept := []string{filepath.Dir(p.Folder.path(p.File, ""))}
	for _, suffix := range PartsOf(old).suffixes() {
		path := p.Folder.path(p.File, suffix)
		if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		spare := FreeName(path + SpareSuffix)
		if err := linkOrCopy(path, spare); err != nil {
			_ = os.Remove(spare)
			return err
		}
		kept = append(kept, spare)
	}
	return syncPaths(kept)
}

// Obstacle says what keeps this one result out of a place that has been retracted.
// Faults of the whole folder, such as a full disk, are no obstacles.
func (p Place) Obstacle(parts Parts) error {
	for _, suffix := range parts.suffixes() {
		path := p.Folder.path(p.File, suffix)
		switch info, err := os.Lstat(path); {
		case errors.Is(err, syscall.ENAMETOOLONG):
			return err
		case err != nil:
		case info.IsDir():
			return fmt.Errorf("the folder %s is in the way", path)
		case p.Shared || !info.Mode().IsRegular():
			return fmt.Errorf("%s is in the way, and satfolio did not write it", path)
		}
	}
	for below := filepath.Dir(p.File); below != "."; below = filepath.Dir(below) {
		path := p.Folder.path(below, "")
		if _, err := os.Lstat(path); err != nil {
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			return fmt.Errorf("the file %s is in the way of a folder", path)
		}
		if err := unix.Faccessat(unix.AT_FDCWD, path, unix.W_OK|unix.X_OK, unix.AT_EACCESS); errors.Is(err, fs.ErrPermission) {
			return &fs.PathError{Op: "write to", Path: path, Err: err}
		}
		break
	}
	return nil
}
