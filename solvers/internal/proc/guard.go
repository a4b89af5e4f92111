package proc

import (
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// tempFolder is absolute, because a wrapper script may change its directory.
func tempFolder(tag string) string {
	folder := filepath.Join(os.TempDir(), "satfolio-"+tag)
	if absolute, err := filepath.Abs(folder); err == nil {
		return absolute
	}
	return folder
}

// guard is the whole life of a helper that kills what is left of every run when this
// process ends, however it ends. Pdeathsig covers a run's first process but not its children.
func guard(tag, cgroups, folder string) {
	signal.Ignore(syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)
	runs := newTracker(tag)
	hear(func(leader int, _ string) {
		if leader > 0 {
			runs.sessions[leader] = tag
		} else {
			delete(runs.sessions, -leader)
		}
	})
	// No run is live in this tracker, so each look kills all that it finds. Two in
	// a row must find nothing, as one can miss a process that is just being forked.
	for deadline, quiet := time.Now().Add(5*time.Second), 0; time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		runs.scan()
		quiet++
		for pid, owner := range runs.owners {
			if strings.HasPrefix(owner, tag) {
				if stat, ok := readStat(pid); ok && (stat.state != 'Z' || stat.threads > 1) {
					quiet = 0
				}
			}
		}
		if quiet >= 2 && (len(runs.blank) == 0 || quiet >= 50) {
			break
		}
	}
	if cgroups != "" {
		groups, _ := filepath.Glob(cgroupFolder(strings.ReplaceAll(cgroups, `\`, `\\`), tag+".*"))
		for _, group := range groups {
			cgroup(group).remove()
		}
	}
	_ = os.RemoveAll(folder)
}
