package inbox

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
)

func newInbox(t *testing.T, log io.Writer) *Inbox {
	root, err := filepath.EvalSymlinks(t.TempDir())
	testkit.Must(t, err)
	return New(Options{Root: root, Exclude: []string{filepath.Join(root, "state")}}, eventlog.New(log, "json", "info"))
}

func (in *Inbox) path(name string) string { return filepath.Join(in.Root, name) }

// describe puts a minus before the files that are gone.
func describe(changes []Change) string {
	var names []string
	for _, c := range changes {
		if c.Stamp == Gone {
			c.Name = "-" + c.Name
		}
		names = append(names, c.Name)
	}
	return strings.Join(names, " ")
}

// watchFor watches until a file is reported, or for a minute.
func watchFor(t *testing.T, in *Inbox, rescan time.Duration, name string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	in.Watch(ctx, func() time.Duration { return rescan }, func(changes []Change) {
		if slices.ContainsFunc(changes, func(c Change) bool { return c.Name == name }) {
			cancel()
		}
	})
	if !errors.Is(ctx.Err(), context.Canceled) {
		t.Fatalf("%s was not reported", name)
	}
}

func TestScanReportsEachChangeOnce(t *testing.T) {
	var log strings.Builder
	in := newInbox(t, &log)
	for _, name := range []string{"a.cnf", "b/c.DIMACS.xz", "d.cnf", ".hidden.cnf", "x.cnf.part", ".sync/y.cnf", "state/z.cnf", "notes.txt"} {
		testkit.Write(t, in.path(name), nil)
	}
	if got := describe(in.Scan()); got != "a.cnf b/c.DIMACS.xz d.cnf" {
		t.Errorf("at first: %s", got)
	}
	testkit.Write(t, in.path("a.cnf"), []byte("more"))
	testkit.Must(t, os.RemoveAll(in.path("b")))
	if got := describe(in.Scan()); got != "a.cnf -b/c.DIMACS.xz" {
		t.Errorf("later: %s", got)
	}
	if strings.Count(log.String(), "file_skipped") != 1 || !strings.Contains(log.String(), "notes.txt") {
		t.Error(log.String())
	}
}

func TestEventsReachIntoNewFolders(t *testing.T) {
	in := newInbox(t, io.Discard)
	in.Listen()
	in.Scan()
	testkit.Write(t, in.path("a/b/c.cnf"), nil)
	watchFor(t, in, time.Hour, "a/b/c.cnf")
}

func TestOverflowLosesNoFile(t *testing.T) {
	testkit.Slow(t)
	var queue int
	text, _ := os.ReadFile("/proc/sys/fs/inotify/max_queued_events")
	if _, err := fmt.Sscan(string(text), &queue); err != nil || queue > 200_000 {
		t.Skipf("the inotify queue of %d events is too long to overflow", queue)
	}
	var log strings.Builder
	in := newInbox(t, &log)
	in.Listen()
	in.Scan()
	testkit.Write(t, in.path(".a"), nil)
	for range queue/2 + 2000 {
		testkit.Must(t, os.Rename(in.path(".a"), in.path(".b")))
		testkit.Must(t, os.Rename(in.path(".b"), in.path(".a")))
	}
	testkit.Write(t, in.path("lost.cnf"), nil)
	watchFor(t, in, time.Hour, "lost.cnf")
	if !strings.Contains(log.String(), `"events_lost"`) || !strings.Contains(log.String(), `"overflow":true`) {
		t.Error(log.String())
	}
}

func TestOpenWaitsForTheWriter(t *testing.T) {
	in := newInbox(t, io.Discard)
	writer, err := os.Create(in.path("a.cnf"))
	testkit.Must(t, err)
	if _, err := in.Open("a.cnf"); !errors.Is(err, ErrInFlux) {
		t.Errorf("with a writer: %v", err)
	}
	testkit.Must(t, writer.Close())
	file, err := in.Open("a.cnf")
	testkit.Must(t, err)
	defer file.Close()
	steady := file.Steady()
	if testkit.Write(t, in.path("a.cnf"), []byte("more")); !steady || file.Steady() {
		t.Error("want it steady until it is written to")
	}
}

func TestLinksLeadOutOnlyIfAllowed(t *testing.T) {
	in := newInbox(t, io.Discard)
	testkit.Must(t, os.Symlink(testkit.Write(t, filepath.Join(t.TempDir(), "outside"), nil), in.path("a.cnf")))
	if _, err := in.Open("a.cnf"); !errors.Is(err, errOutside) || len(in.Scan()) > 0 {
		t.Errorf("the link was followed: %v", err)
	}
	if in.FollowSymlinks = true; describe(in.Scan()) != "a.cnf" {
		t.Error("the link was not followed")
	}
}
