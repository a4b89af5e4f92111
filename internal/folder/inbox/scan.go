// Package inbox finds the formulas in a folder tree, notices when they change,
// and opens them once they are no longer being written.
//
// May import: internal/folder/outbox, internal/folder/spelling, internal/sandbox,
// internal/view/eventlog
package inbox

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fsnotify/fsnotify"
	"golang.org/x/sys/unix"

	"satfolio/internal/view/eventlog"
)

// Change is a formula that is new, different or gone.
type Change struct {
	Name  string // its path below the root
	Stamp Stamp
}

// Options describe an inbox. Paths are absolute and free of symbolic links.
type Options struct {
	Root           string
	Exclude        []string // our own folders, which may lie inside the root
	FollowSymlinks bool
}

// Inbox is a watched folder. Only Open may be called concurrently.
type Inbox struct {
	Options
	log     *eventlog.Log
	watcher *fsnotify.Watcher // nil unless watching
	folders map[string]*folder
	// unreadable has the scan in which each such folder was last tried.
	unreadable map[string]uint32
	round      uint32 // counts scans, to mark what each has seen
	changes    []Change
}

type folder struct {
	inode   uint64
	watched bool
	seen    uint32
	files   map[string]entry
}

type entry struct {
	stamp Stamp
	seen  uint32
}

// New returns an inbox that has seen nothing yet.
func New(options Options, log *eventlog.Log) *Inbox {
	return &Inbox{Options: options, log: log, folders: map[string]*folder{}, unreadable: map[string]uint32{}}
}

// Scan looks at the whole tree and returns what has changed, by name.
func (in *Inbox) Scan() []Change {
	in.scan(".")
	slices.SortFunc(in.changes, func(a, b Change) int { return cmp.Compare(a.Name, b.Name) })
	return in.takeChanges()
}

func (in *Inbox) takeChanges() []Change {
	changes := in.changes
	in.changes = nil
	return changes
}

func within(name, top string) bool {
	return top == "." || name == top || strings.HasPrefix(name, top+"/")
}

func (in *Inbox) scan(top string) {
	in.round++
	in.scanFolder(top)
	in.dropUnseen(top)
}

func (in *Inbox) dropUnseen(top string) {
	for name, round := range in.unreadable {
		if round != in.round && within(name, top) { // it has been read, or is gone
			delete(in.unreadable, name)
			in.log.Trouble("read the folder "+filepath.Join(in.Root, name), nil)
		}
	}
	for name, f := range in.folders {
		if f.seen != in.round && within(name, top) {
			for base := range f.files {
				in.forget(name, base)
			}
			if f.watched {
				_ = in.watcher.Remove(filepath.Join(in.Root, name)) // the kernel drops it with the folder
			}
			delete(in.folders, name)
		}
	}
}

func (in *Inbox) scanFolder(name string) {
	full := filepath.Join(in.Root, name)
	directory, err := os.OpenFile(full, os.O_RDONLY|unix.O_DIRECTORY, 0)
	if name != "." && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, unix.ENOTDIR)) {
		return
	}
	var bases []string
	var stat unix.Stat_t
	if err == nil {
		defer directory.Close()
		err = unix.Fstat(int(directory.Fd()), &stat)
	}
	if err == nil {
		// The watch comes before the listing, or a file could slip between them.
		in.track(name, stat.Ino)
		bases, err = directory.Readdirnames(0)
	}
	if err != nil {
		in.unreadable[name] = in.round
		in.log.Trouble("read the folder "+full, err)
		// What cannot be seen is not known to be gone, so its jobs go on.
		for other, f := range in.folders {
			if within(other, name) {
				f.seen, f.inode = in.round, 0
			}
		}
		return
	}
	slices.Sort(bases)
	fd := int(directory.Fd())
	for _, base := range bases {
		if in.examine(name, base, fd, base) {
			in.scanFolder(path.Join(name, base))
		}
	}
	for base, e := range in.folders[name].files {
		if e.seen != in.round {
			in.forget(name, base)
		}
	}
}

func (in *Inbox) track(name string, inode uint64) {
	f := in.folders[name]
	if f == nil {
		f = &folder{files: map[string]entry{}}
		in.folders[name] = f
	}
	if full := filepath.Join(in.Root, name); in.watcher != nil && (!f.watched || f.inode != inode) {
		_ = in.watcher.Remove(full)
		err := in.watcher.Add(full)
		if f.watched = err == nil; errors.Is(err, unix.ENOSPC) {
			in.log.Trouble("watch every folder (raise fs.inotify.max_user_watches; rescans still find the files)", err)
		}
	}
	f.inode, f.seen = inode, in.round
}

// ByName is for a binary search in what Scan returned.
func ByName(c Change, name string) int { return cmp.Compare(c.Name, name) }
