package solvers

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/formula/packing"
	"satfolio/internal/formula/proofs"
	"satfolio/internal/formula/unsatcore"
)

const checkerName = "proof-checker"

// The built-in checker's exit codes. It prints only a cause, on standard error.
// None is one with which Go ends a program by itself.
const exitProved, exitFalseStep, exitNoProof, exitUndecided = 20, 21, 22, 23

// dsrFlag ends its arguments if the proof need not be DRAT.
const dsrFlag = "--dsr"

// BuiltinChecker is FindChecker for satfolio's own. Its runs may also end as Unproved.
// With a suffix, it writes the core to the proof's path plus that.
func BuiltinChecker(coreSuffix string) *Solver {
	args := []string{"{proof}"}
	if coreSuffix != "" {
		args = append(args, "{proof}"+coreSuffix)
	}
	return recipe{name: checkerName, args: args, role: asOwnChecker}.locate().Solver
}

// asOwnChecker is asChecker for checkerMain.
func asOwnChecker(r request) (wiring, error) {
	j := &ownCheckerJudge{}
	w := wiring{input: r.formula, outputs: []io.Writer{j, j}, judge: j}
	if r.options.DSR {
		w.moreArgs = []string{dsrFlag}
	}
	return w, nil
}

type ownCheckerJudge struct{ complaints }

func (j *ownCheckerJudge) verdict(exitCode int) Outcome {
	switch exitCode {
	case exitProved:
		return Outcome{Status: Unsatisfiable}
	case exitFalseStep:
		return failure(Wrong, "the checker turned its proof down: %s", j.lastWords())
	case exitNoProof:
		return failure(Unproved, "it claimed UNSATISFIABLE but wrote no whole DRAT proof: %s", j.lastWords())
	}
	return failure(Failed, "the checker ended undecided, with exit code %d%s", exitCode, saying(j.lastWords()))
}

func checkerMain(args []string) (code int, err error) {
	allowsDSR := args[len(args)-1] == dsrFlag
	if allowsDSR {
		args = args[:len(args)-1]
	}
	proof, err := os.Open(args[0])
	if err != nil {
		return exitUndecided, err
	}
	defer proof.Close()
	steps, err := packing.Unpack(proof)
	if err != nil {
		return exitNoProof, err
	}
	var clean io.ReadSeeker = os.Stdin
	if _, err := clean.Seek(0, io.SeekStart); err != nil && len(args) > 1 { // a pipe, and the core needs it twice
		text, err := io.ReadAll(clean)
		if err != nil {
			return exitUndecided, err
		}
		clean = bytes.NewReader(text)
	}
	core, err := drat.Check(clean, steps, drat.Options[cnf.Dense]{OnlyDRAT: !allowsDSR})
	var refusal *answer.Refusal
	switch {
	case errors.As(err, &refusal) && !allowsDSR && errors.Is(claim.DoubtDRAT(args[0]), claim.ErrDSR):
		return exitNoProof, fmt.Errorf("%w, which --proof-format dsr would allow", claim.ErrDSR)
	case refusal != nil && !refusal.Unfinished:
		return exitFalseStep, err
	case refusal != nil, errors.As(err, new(*proofs.Error)), errors.As(err, new(*drat.FormatError)):
		return exitNoProof, err
	case err == nil && len(args) > 1:
		err = writeCore(args[1], clean, core)
	}
	if err != nil {
		return exitUndecided, err
	}
	return exitProved, nil
}

func writeCore(path string, clean io.ReadSeeker, core drat.Core) error {
	file, err := os.Create(path)
	if err == nil {
		_, err = clean.Seek(0, io.SeekStart)
		err = errors.Join(err, unsatcore.Write(file, clean, core, cnf.Same{}), file.Close())
	}
	if err != nil {
		return fmt.Errorf("writing the core: %w", err)
	}
	return nil
}
