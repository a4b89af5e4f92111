package solvers

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
)

// openOutput makes room for the formula that a step writes, and returns the path that stands for {out}.
func (p *Process) openOutput() (path string, err error) {
	fd, err := unix.MemfdCreate("prepared.cnf", unix.MFD_CLOEXEC)
	if err != nil {
		return "", fmt.Errorf("making room for the prepared formula: %w", err)
	}
	p.output = os.NewFile(uintptr(fd), "prepared.cnf")
	p.outputPath = fmt.Sprintf("/proc/self/fd/%d", fd)
	if p.folder == "" || !mentions(p.solver.recipe.args, "{out}") {
		return "/dev/fd/3", nil
	}
	p.outputPath = filepath.Join(p.folder, "prepared.cnf") // a real file, which a script may rename into place
	return p.outputPath, nil
}

func (p *Process) outputSize() int64 {
	if info, err := os.Stat(p.outputPath); err == nil {
		return info.Size()
	}
	return 0
}

// readPrepared returns what a step has written, which is nil if it changed nothing.
func (p *Process) readPrepared() (*cnf.Formula, error) {
	file, err := os.Open(p.outputPath)
	if err == nil {
		defer file.Close()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if p.outputSize() == 0 {
		return nil, nil
	}
	prepared, err := dimacs.Read(file, dimacs.Options{MaxBytes: p.options.MaxMemory})
	if err != nil {
		return nil, fmt.Errorf("what it wrote is no formula: %w", err)
	}
	// A program that miscounts what it writes has lost track of the formula. One that writes no header has miscounted nothing.
	repairs := prepared.Warnings
	if prepared.Headless {
		repairs = repairs[1:]
	}
	if len(repairs) > 0 {
		prepared.Close()
		return nil, fmt.Errorf("what it wrote needs repair: %s", repairs[0])
	}
	return prepared, nil
}
