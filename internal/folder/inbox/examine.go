package inbox

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"

	"satfolio/internal/folder/outbox"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/sandbox"
)

// examine notes one entry of a known folder, found at a path relative to a
// descriptor. It returns true for a folder that is to be scanned.
func (in *Inbox) examine(parent, base string, at int, relative string) (isFolder bool) {
	if isIgnored(base) {
		return false
	}
	var stat unix.Stat_t
	err := unix.Fstatat(at, relative, &stat, unix.AT_SYMLINK_NOFOLLOW)
	kind, why := stat.Mode&unix.S_IFMT, ""
	switch {
	case errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR):
		in.forget(parent, base)
		return false
	case err != nil:
		why = err.Error()
	case kind == unix.S_IFDIR:
		in.forget(parent, base)
		return !slices.Contains(in.Exclude, filepath.Join(in.Root, parent, base))
	case kind == unix.S_IFLNK:
		why = in.follow(path.Join(parent, base), &stat)
	}
	switch {
	case why != "":
	case !IsFormula(base):
		if input, isResult := outbox.InputOf(base); isResult && IsFormula(input) && slices.Contains(in.Exclude, in.Root) {
			return false
		}
		why = "its name does not end in .cnf or .dimacs, plain or with .gz, .bz2, .xz, .lzma or .zst"
	case stat.Mode&unix.S_IFMT != unix.S_IFREG:
		why = "it is a FIFO, socket or device, not a regular file"
	case len(base) > outbox.LongestName:
		why = "its name is too long to take the suffix of a result"
	}
	in.note(parent, base, stampOf(&stat), why)
	return false
}

// follow fills in a link's target, or says why it is not followed.
func (in *Inbox) follow(name string, stat *unix.Stat_t) (why string) {
	target, _, err := in.resolve(name)
	if err == nil {
		err = unix.Stat(target, stat)
	}
	switch {
	case errors.Is(err, errOutside):
		return err.Error()
	case err != nil:
		if hidden := sandbox.CheckPath(filepath.Join(in.Root, name), sandbox.Read); hidden != nil && in.FollowSymlinks {
			return "it is a symlink, and " + hidden.Error()
		}
		return fmt.Sprintf("it is a broken symlink (%v)", err)
	case stat.Mode&unix.S_IFMT == unix.S_IFDIR:
		return "it is a symlink to a folder"
	}
	return ""
}

func (in *Inbox) note(parent, base string, stamp Stamp, whySkipped string) {
	files := in.folders[parent].files
	switch old := files[base].stamp; {
	case whySkipped != "":
		if stamp = skipped; old != skipped {
			in.forget(parent, base)
			name := spelling.Of(path.Join(parent, base))
			in.log.Warn("file_skipped").Str("file", name).Str("reason", whySkipped).Msgf("skipped %s: %s", name, whySkipped)
		}
	case stamp != old:
		in.changes = append(in.changes, Change{path.Join(parent, base), stamp})
	}
	files[base] = entry{stamp, in.round}
}

func (in *Inbox) forget(parent, base string) {
	files := in.folders[parent].files
	if files[base].stamp > skipped {
		in.changes = append(in.changes, Change{path.Join(parent, base), Gone})
	}
	delete(files, base)
}
