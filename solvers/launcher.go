package solvers

import (
	"cmp"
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
	p := &Process{options: options}
	if err := l.start(p, request{solver: s, formula: formula, options: options}); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (l *Launcher) start(p *Process, r request) (err error) {
	s, tag, wire := r.solver, l.supervisor.NewTag(), r.solver.recipe.role
	if r.needsFile() {
		above, err := l.supervisor.TempFolder()
		if err != nil {
			return err
		}
		r.folder = makeFolder(above, tag)
		p.folder = r.folder
	}
	if wire == nil {
		wire = asSolver
	}
	if p.wiring, err = wire(r); err != nil {
		return err
	}
	input, path, err := r.openInput(p.wiring)
	if err != nil {
		return err
	}
	defer input.Close()
	command := proc.Command{
		Path: s.Path, Args: append(s.arguments(path, p.wiring.out, r.options), p.wiring.moreArgs...), Env: l.environment,
		Files: []uintptr{input.Fd()}, MayFork: s.mayFork, Tag: tag,
	}
	pipes := map[io.Writer]*os.File{}
	for _, output := range p.wiring.outputs {
		file, isFile := output.(*os.File)
		if !isFile && pipes[output] == nil {
			if pipes[output], err = p.capture(output); err != nil {
				return err
			}
			defer pipes[output].Close()
		}
		command.Files = append(command.Files, cmp.Or(file, pipes[output]).Fd())
	}
	if r.needsFile() {
		command.Files = withSpareInput(command.Files)
	}
	if s.Path == "" {
		command.Builtin = s.Name
		command.Env = append([]string{"GOMAXPROCS=1"}, l.environment...) // the first of a name counts
	} else if r.options.HugePages && r.formula.Size() >= worthHugePages {
		command.Env = withHugePages(l.environment)
	}
	p.tree, err = l.supervisor.Start(command)
	return err
}
