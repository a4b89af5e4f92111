package solvers

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
)

// asStep is for a program that keeps the promise of a steps.Step. It writes the new formula
// to {out} or, without that, to standard output, and nothing if it has nothing to change.
func asStep(r request) (wiring, error) {
	fd, err := unix.MemfdCreate("prepared.cnf", unix.MFD_CLOEXEC)
	if err != nil {
		return wiring{}, fmt.Errorf("making room for the prepared formula: %w", err)
	}
	inMemory := os.NewFile(uintptr(fd), "prepared.cnf")
	j := &stepJudge{product: fmt.Sprintf("/proc/self/fd/%d", fd), maxBytes: r.options.MaxMemory, builtin: r.solver.Path == ""}
	outputs, out := []io.Writer{inMemory, j}, "/dev/fd/3"
	if r.solver.recipe.mentions("{out}") {
		if outputs = []io.Writer{j, j, inMemory}; r.folder != "" {
			out = filepath.Join(r.folder, "prepared.cnf") // a real file, which a script may rename into place
			j.product = out
		}
	}
	return wiring{input: r.formula.WithoutRepeats(), outputs: outputs, out: out, proof: r.options.Proof, product: j.product, judge: j}, nil
}

type stepJudge struct {
	complaints
	product  string
	maxBytes int64
	builtin  bool
}

func (j *stepJudge) verdict(exitCode int) Outcome {
	outcome := Outcome{Status: Prepared, Refuted: j.builtin && exitCode == exitRefuted}
	if exitCode != 0 && !outcome.Refuted {
		return failure(Failed, "it ended with exit code %d%s", exitCode, saying(j.lastWords()))
	}
	if outcome.Formula, outcome.Err = j.readProduct(); outcome.Err != nil {
		outcome.Status = Failed
	}
	return outcome
}

// readProduct returns what the step has written, which is nil if it changed nothing.
func (j *stepJudge) readProduct() (*cnf.Formula, error) {
	if info, err := os.Stat(j.product); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 {
		return nil, nil
	}
	prepared, err := dimacs.ReadFile(j.product, dimacs.Options{MaxBytes: j.maxBytes})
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
