package solvers

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"

	"satfolio/internal/disk"
	"satfolio/internal/formula/cnf"
)

// needsFile reports whether a run may do more with the formula's path than open it.
// The path of an in-memory file cannot be resolved, as kissat does when it writes a proof.
func (r request) needsFile() bool {
	s := r.solver
	return s.Path != "" && r.options.Proof != "" || s.mayFork && s.recipe.mentions("{cnf}") || s.recipe.mentions("{out}")
}

// openInput returns a run's standard input and the path that stands for {cnf}.
// A run that needs a file gets a copy of its own below $TMPDIR, so that nothing it
// does to that file reaches another solver or the checker.
func (r request) openInput(w wiring) (input *os.File, path string, err error) {
	piped := w.input.IsPiped()
	if piped && r.solver.mayFork && r.solver.recipe.mentions("{cnf}") {
		// An unknown program may read its file twice, and be blamed for what it says of the empty rest.
		return nil, "", fmt.Errorf("it needs the formula as a file, which would pass %s", disk.SizeLimit())
	} else if piped || !r.needsFile() {
		input, err = w.input.Open()
		return input, "/dev/fd/0", err
	}
	// Without room for a copy, the in-memory file still serves most programs.
	path = inMemoryPath(w.input)
	if r.folder != "" {
		file := filepath.Join(r.folder, filepath.Base(r.folder)+".cnf") // some solvers go by the ending
		// No file mode binds root, so it keeps the sealed file if it can.
		if sealed := os.Geteuid() == 0 && w.linkWillDo; !sealed && copyFormula(w.input, file) == nil {
			input, err = os.Open(file)
			return input, file, err
		}
		if os.Symlink(path, file) == nil {
			path = file
		}
	}
	input, err = w.input.Open()
	return input, path, err
}

// makeFolder returns a new folder's path, or "". It makes the one above too, again if
// a cleaner of /tmp has removed it, and does not use one that is another user's.
func makeFolder(above, name string) string {
	_ = os.Mkdir(above, 0o700)
	if folder := filepath.Join(above, name); disk.IsOwnFolder(above) && os.Mkdir(folder, 0o700) == nil {
		return folder
	}
	return ""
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
