package solvers

import (
	"io"
	"os"
	"slices"
	"strings"

	"satfolio/internal/formula/cnf"
	"satfolio/solvers/internal/proc"
)

// RunOptions are the terms of one run. A zero limit means none.
type RunOptions struct {
	Seed int
	// Default runs a preset with its own default settings, ignoring Seed.
	Default bool
	// Proof is the path of a file for a DRAT proof.
	Proof string
	// DSR lets the proof have steps of substitution redundancy too.
	DSR bool

	MaxMemory int64
	MaxOutput int64
	// MaxProof is in bytes. Whatever it is, a proof may not outgrow the room left on its disk.
	MaxProof int64
	// HugePages asks the program's allocator for them, unless the formula is tiny.
	HugePages bool
}

// Launcher starts runs and sees to it that none outlives this process. It is
// safe for concurrent use.
type Launcher struct {
	supervisor  *proc.Supervisor
	environment []string
}

// NewLauncher returns a Launcher, which must be closed after its last run.
func NewLauncher() *Launcher {
	// Only the daemon may speak to systemd, or know a server's password. A solver
	// that is satfolio must not hand its formula back to the daemon that waits for it.
	hidden := []string{"NOTIFY_SOCKET=", "WATCHDOG_", "SATFOLIO_NATS", "SATFOLIO_SERVER=", "SATFOLIO_TOKEN="}
	environment := slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return slices.ContainsFunc(hidden, func(prefix string) bool { return strings.HasPrefix(entry, prefix) })
	})
	return &Launcher{supervisor: proc.NewSupervisor(), environment: environment}
}

// Close ends the Launcher's helper process.
func (l *Launcher) Close() { l.supervisor.Close() }

// Start begins a run. The process is running: call Advance at once, and Close
// in the end.
func (l *Launcher) Start(s *Solver, formula *cnf.Formula, options RunOptions) (*Process, error) {
	p := &Process{formula: formula, solver: s, options: options}
	if err := l.start(p); err != nil {
		p.removeFiles()
		return nil, err
	}
	return p, nil
}

func (l *Launcher) start(p *Process) error {
	s, tag := p.solver, l.supervisor.NewTag()
	input, path, err := l.openInput(p, tag)
	if err != nil {
		return err
	}
	defer input.Close()
	p.answer.Variables, p.answer.Bare = p.formula.Variables, s.recipe.answerOnFD3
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

	var out string
	if s.recipe.step {
		if out, err = p.openOutput(); err != nil {
			return err
		}
		answers = p.output
	}
	command := proc.Command{
		Path: s.Path, Args: s.arguments(path, out, p.options), Env: l.environment,
		Files: []uintptr{input.Fd(), answers.Fd(), remarks.Fd()}, MayFork: s.mayFork, Tag: tag,
	}
	if s.recipe.answerOnFD3 || s.recipe.step && mentions(s.recipe.args, "{out}") {
		command.Files = []uintptr{input.Fd(), remarks.Fd(), remarks.Fd(), answers.Fd()}
	}
	if s.needsFile(p.options) {
		command.Files = withSpareInput(command.Files)
	}
	if s.Path == "" {
		command.Role = s.Name
		command.Env = append([]string{"GOMAXPROCS=1"}, l.environment...) // the first of a name counts
	} else if p.options.HugePages && p.formula.Size() >= worthHugePages {
		command.Env = withHugePages(l.environment)
	}
	p.tree, err = l.supervisor.Start(command)
	return err
}
