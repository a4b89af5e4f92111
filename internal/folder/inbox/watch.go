package inbox

import (
	"context"
	"errors"
	"path"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"
	"golang.org/x/sys/unix"
)

// rescanShare caps the part of a core that rescans take in a large tree.
const rescanShare = 200

// Listen has the folders of every later scan watched. Call it before the first
// Scan, and follow that with Watch. Without inotify, rescans do all the work.
func (in *Inbox) Listen() {
	watcher, err := fsnotify.NewBufferedWatcher(1024)
	in.log.Trouble("use inotify (rescans still find the files)", err)
	in.watcher = watcher
}

// Watch reports changes until the context ends. It rescans at the given
// interval, since NFS sends no events, and whenever events were lost.
func (in *Inbox) Watch(ctx context.Context, rescan func() time.Duration, report func([]Change)) {
	var events chan fsnotify.Event
	var failures chan error
	if in.watcher != nil {
		defer in.watcher.Close()
		events, failures = in.watcher.Events, in.watcher.Errors
	}
	timer := time.NewTimer(rescan())
	defer timer.Stop()
	for {
		var changes []Change
		select {
		case <-ctx.Done():
			return
		case event := <-events:
			// A writer sends an event for every block; one look does for a row of them.
			for range len(events) {
				if next := <-events; next != event {
					in.handle(event)
					event = next
				}
			}
			in.handle(event)
			changes = in.takeChanges()
		case err := <-failures:
			in.log.Warn("events_lost").Err(err).Bool("overflow", errors.Is(err, fsnotify.ErrEventOverflow)).Msgf("file events were lost (%v); rescanning", err)
			changes = in.Scan()
		case <-timer.C:
			began := time.Now()
			changes = in.Scan()
			timer.Reset(max(rescan(), min(rescanShare*time.Since(began), 60*rescan())))
		}
		if len(changes) > 0 {
			report(changes)
		}
	}
}

func (in *Inbox) handle(event fsnotify.Event) {
	name, err := filepath.Rel(in.Root, event.Name)
	if err != nil {
		return
	}
	if f := in.folders[name]; f != nil && event.Has(fsnotify.Remove|fsnotify.Rename) {
		f.inode = 0 // its watch is gone, even if a new folder gets the same inode
	}
	parent, base := path.Dir(name), path.Base(name)
	switch {
	case name == ".":
		in.scan(name)
	case in.folders[parent] == nil:
	case in.examine(parent, base, unix.AT_FDCWD, event.Name):
		in.scan(name)
	case in.folders[name] != nil:
		in.round++
		in.dropUnseen(name)
	}
}
