package solvers

import (
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"

	"satfolio/internal/formula/cnf"
)

// RunOptions are the terms of one run. A zero limit means none.
type RunOptions struct {
	Seed int
	// Default runs a preset with its own default settings, ignoring Seed.
	Default bool
	// Proof is the path of a file for a DRAT proof.
	Proof     string
	MaxMemory int64
	MaxOutput int64
}

// Launcher starts runs and sees to it that none outlives this process. It is
// safe for concurrent use.
type Launcher struct {
	tag     string // in the environment of every run that may fork
	started atomic.Int64
	census  *census
	cgroups string // a delegated cgroup v2, or empty

	environment []string

	mutex sync.Mutex
	guard *guardian // started with the first run that may fork or needs a file
}

// NewLauncher returns a Launcher, which must be closed after its last run.
func NewLauncher() *Launcher {
	// Only the daemon may speak to systemd, or know the server's password.
	environment := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "NOTIFY_SOCKET=") || strings.HasPrefix(entry, "WATCHDOG_") || strings.HasPrefix(entry, "SATFOLIO_NATS")
	})
	tag := rand.Text()[:12]
	return &Launcher{tag: tag, census: newCensus(tag), cgroups: delegatedCgroup(), environment: environment}
}

// Close ends the Launcher's helper process.
func (l *Launcher) Close() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.guard != nil {
		l.guard.close()
		l.guard = nil
	}
}

func (l *Launcher) guardian() (*guardian, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.guard != nil && l.guard.gone() {
		l.guard = nil
	}
	var err error
	if l.guard == nil {
		l.guard, err = startGuardian(l.tag, l.cgroups)
	}
	return l.guard, err
}

// Start begins a run. The process is running: call Advance at once, and Close
// in the end.
func (l *Launcher) Start(s *Solver, formula *cnf.Formula, options RunOptions) (*Process, error) {
	p := &Process{formula: formula, solver: s, options: options, exited: make(chan struct{})}
	if err := l.start(p); err != nil {
		p.removeInput()
		return nil, err
	}
	return p, nil
}

func (l *Launcher) start(p *Process) error {
	s, tag := p.solver, l.tag+"."+strconv.FormatInt(l.started.Add(1), 10)
	input, path, err := l.openInput(p, tag)
	if err != nil {
		return err
	}
	defer input.Close()
	p.answer.variables, p.answer.bare = p.formula.Variables, s.recipe.answerOnFD3
	var stdout, stderr io.Writer = &p.answer, &p.stderr
	if s.recipe.checker {
		stdout, stderr = &p.stated[0], io.MultiWriter(&p.stated[1], stderr)
	}
	answers, err := p.capture(stdout)
	if err != nil {
		return err
	}
	defer answers.Close()
	remarks, err := p.capture(stderr)
	if err != nil {
		return err
	}
	defer remarks.Close()

	attributes := &syscall.ProcAttr{
		Env:   slices.Clone(l.environment),
		Files: []uintptr{input.Fd(), answers.Fd(), remarks.Fd()},
		// A session of its own is also a process group of its own, and still
		// marks the children that leave the group, as timeout(1) does.
		Sys: &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL},
	}
	if s.recipe.answerOnFD3 {
		attributes.Files = []uintptr{input.Fd(), remarks.Fd(), remarks.Fd(), answers.Fd()}
	}
	program, name := s.Path, s.Path
	if s.Path == "" {
		program, name = self, childPrefix+s.Name
		attributes.Env = slices.Insert(attributes.Env, 0, "GOMAXPROCS=1") // the first of a name counts
	}
	if s.mayFork {
		if err := l.prepareFamily(p, tag, attributes); err != nil {
			return err
		}
		if attributes.Sys.UseCgroupFD {
			defer unix.Close(attributes.Sys.CgroupFD)
		}
	}
	if err := p.spawn(program, append([]string{name}, s.arguments(path, p.options)...), attributes); err != nil {
		if p.family != nil {
			p.family.release()
		}
		return fmt.Errorf("starting %s: %w", name, err)
	}
	if p.family != nil {
		p.family.adopt(p.pid)
	}
	return nil
}

// prepareFamily arranges for a run's children to be found.
func (l *Launcher) prepareFamily(p *Process, tag string, attributes *syscall.ProcAttr) error {
	guard, err := l.guardian()
	if err != nil {
		return err
	}
	attributes.Env = append(attributes.Env, tagVariable+"="+tag)
	l.census.enrol(0, tag)
	p.family = &family{census: l.census, guard: guard, tag: tag}
	if l.cgroups != "" {
		if group, fd, err := makeCgroup(l.cgroups, tag); err == nil {
			p.family.cgroup = group
			attributes.Sys.UseCgroupFD, attributes.Sys.CgroupFD = true, fd
		}
	}
	return nil
}
