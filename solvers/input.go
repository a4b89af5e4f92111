package solvers

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"satfolio/internal/disk"
	"satfolio/internal/formula/cnf"
)

// needsFile reports whether a run may do more with the formula's path than open it.
// The path of an in-memory file cannot be resolved, as kissat does when it writes a proof.
func (s *Solver) needsFile(options RunOptions) bool {
	return s.Path != "" && options.Proof != "" || s.mayFork && mentions(s.recipe.args, "{cnf}") || mentions(s.recipe.args, "{out}")
}

// given is the formula that a run reads. A checker's is as the user wrote it.
func (p *Process) given() *cnf.Formula {
	if p.solver.recipe.checker {
		return p.formula
	}
	return p.formula.WithoutRepeats()
}

// openInput returns a run's standard input and the path that stands for {cnf}.
// A run that needs a file gets a copy of its own, so that nothing it does to
// that file reaches another solver or the checker.
func (l *Launcher) openInput(p *Process, tag string) (input *os.File, path string, err error) {
	piped := p.given().IsPiped()
	if piped && p.solver.mayFork && mentions(p.solver.recipe.args, "{cnf}") {
		// An unknown program may read its file twice, and be blamed for what it says of the empty rest.
		return nil, "", fmt.Errorf("it needs the formula as a file, which would pass %s", disk.SizeLimit())
	} else if piped || !p.solver.needsFile(p.options) {
		input, err = p.given().Open()
		return input, "/dev/fd/0", err
	}
	temporary, err := l.supervisor.TempFolder()
	if err != nil {
		return nil, "", err
	}
	// Without room for a copy, the in-memory file still serves most programs.
	path = inMemoryPath(p.given())
	if folder := filepath.Join(temporary, tag); ownFolder(temporary) && os.Mkdir(folder, 0o700) == nil {
		p.folder = folder
		file := filepath.Join(folder, tag+".cnf") // some solvers go by the ending
		// No file mode binds root, so it keeps the sealed file unless a proof is involved.
		sealed := os.Geteuid() == 0 && !p.solver.Proves() && !p.solver.recipe.step
		if !sealed && copyFormula(p.given(), file) == nil {
			input, err = os.Open(file)
			return input, file, err
		}
		if os.Symlink(path, file) == nil {
			path = file
		}
	}
	input, err = p.given().Open()
	return input, path, err
}

// spareInput is where a run that needs a file has the formula open once more. A script
// may redirect standard input, but a shell's own descriptors lie below this one.
const spareInput = 19

// inMemoryPath leads a run and its children to the in-memory file. This process's
// descriptor serves even a child that has closed its own. But access(2) refuses that
// path if we have a capability and are not root, as under the shipped unit.
func inMemoryPath(formula *cnf.Formula) string {
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	if err == nil && os.Getuid() != 0 && sets[0].Permitted|sets[1].Permitted != 0 {
		return fmt.Sprint("/dev/fd/", spareInput)
	}
	return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), formula.Descriptor())
}

// withSpareInput adds spareInput to a run's descriptors, the first of which is its input.
func withSpareInput(files []uintptr) []uintptr {
	const closed = ^uintptr(0)
	return slices.Concat(files, slices.Repeat([]uintptr{closed}, spareInput-len(files)), files[:1])
}

// ownFolder makes a folder, again if a cleaner of /tmp has removed it, and
// reports whether it is this user's.
func ownFolder(path string) bool {
	_ = os.Mkdir(path, 0o700)
	var stat syscall.Stat_t
	return syscall.Lstat(path, &stat) == nil && stat.Mode&syscall.S_IFMT == syscall.S_IFDIR && int(stat.Uid) == os.Geteuid()
}

// copyFormula leaves the whole formula at path, or nothing.
func copyFormula(formula *cnf.Formula, path string) error {
	source, err := formula.Open()
	if err != nil {
		return err
	}
	defer source.Close()
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o400)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(path)
	}
	return err
}

func (p *Process) removeFiles() {
	if p.output != nil {
		p.output.Close()
	}
	if p.folder != "" {
		_ = os.RemoveAll(p.folder)
	}
}
