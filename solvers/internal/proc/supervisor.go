// Package proc starts, measures, suspends and kills a Linux process together with
// all that it forks. It knows nothing of solvers.
//
// May import: nothing of ours.
package proc

import (
	"crypto/rand"
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
)

// Command says what to start.
type Command struct {
	Path      string
	Builtin   string // in place of Path, starts this program again under that name: see ServeChild
	Args, Env []string
	Files     []uintptr
	MayFork   bool   // false spares the search for children
	Tag       string // from NewTag
}

// Supervisor starts trees, from any goroutine, and lets none outlive this process
// or run on while it is stopped.
type Supervisor struct {
	tag     string // begins the tag of every run
	folder  string // temporary, and removed by the guard
	started atomic.Int64
	tracker *tracker
	cgroups string // a delegated cgroup v2, or empty

	mutex sync.Mutex
	guard *helper // started with the first run that may fork or needs a file
}

// NewSupervisor returns a Supervisor, which must be closed after its last run.
func NewSupervisor() *Supervisor {
	tag := rand.Text()[:12]
	return &Supervisor{tag: tag, folder: tempFolder(tag), tracker: newTracker(tag), cgroups: delegatedCgroup()}
}

// Close ends the helper processes.
func (s *Supervisor) Close() {
	live.dismissMinder()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.guard != nil {
		s.guard.close()
		s.guard = nil
	}
}

// guarded returns the guard, which it starts again if someone has killed it.
func (s *Supervisor) guarded() (guard *helper, err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.guard != nil && !s.guard.tree.HasExited() {
		return s.guard, nil
	} else if s.guard != nil {
		s.guard.close()
	}
	if s.guard, err = startHelper([]string{ChildPrefix + guardName, s.tag, s.cgroups, s.folder}, os.Environ(), 0); err != nil {
		return nil, fmt.Errorf("starting the helper that cleans up after solvers: %w", err)
	}
	return s.guard, nil
}

// NewTag returns a name for one run.
func (s *Supervisor) NewTag() string { return s.tag + "." + strconv.FormatInt(s.started.Add(1), 10) }

// TempFolder names a folder, for the caller to make, that goes when this process does.
func (s *Supervisor) TempFolder() (string, error) {
	_, err := s.guarded()
	return s.folder, err
}

// Start returns a running tree, which must be killed in the end.
func (s *Supervisor) Start(c Command) (*Tree, error) {
	followJobControl()
	motion.RLock()
	defer motion.RUnlock()
	t := &Tree{exited: make(chan struct{})}
	// A session of its own is also a process group of its own, and still
	// marks the children that leave the group, as timeout(1) does.
	attributes := &syscall.ProcAttr{Env: slices.Clone(c.Env), Files: c.Files, Sys: &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}}
	program, name := c.Path, c.Path
	if c.Builtin != "" {
		program, name = self, ChildPrefix+c.Builtin
	}
	if !c.MayFork {
		c.Tag = minderOnly + c.Tag
	}
	attributes.Env = append(attributes.Env, tagVariable+"="+c.Tag)
	live.announce(c.Tag)
	if c.MayFork {
		guard, err := s.guarded()
		if err != nil {
			return nil, err
		}
		s.tracker.add(0, c.Tag)
		t.descendants = &descendants{tracker: s.tracker, guard: guard, tag: c.Tag}
		if s.cgroups != "" {
			if group, fd, err := makeCgroup(s.cgroups, c.Tag); err == nil {
				defer unix.Close(fd)
				t.descendants.cgroup = group
				attributes.Sys.UseCgroupFD, attributes.Sys.CgroupFD = true, fd
			}
		}
	}
	if err := t.spawn(program, append([]string{name}, c.Args...), attributes); err != nil {
		if t.descendants != nil {
			t.descendants.release()
		}
		return nil, fmt.Errorf("starting %s: %w", name, err)
	}
	if t.descendants != nil {
		t.descendants.adopt(t.pid)
	}
	live.add(t, c.Tag)
	return t, nil
}
