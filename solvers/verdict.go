package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"syscall"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/sandbox"
)

// verdict judges a run that has ended.
func (p *Process) verdict() (Status, error) {
	p.answer.EndLine()
	lastWords := saying(cmp.Or(p.stderr.cause(), p.answer.Remarks.LastLine()))
	// Shells report a child's signal as 128 plus its number.
	killed := p.exit.Signaled() && p.exit.Signal() == syscall.SIGKILL || p.exit.ExitStatus() == 128+int(syscall.SIGKILL)
	switch {
	case p.flooded():
		return Failed, fmt.Errorf("it printed more than the limit of %d bytes (--max-output)", p.options.MaxOutput)
	case killed:
		return Failed, errors.New("it was killed, perhaps by the kernel for lack of memory")
	case p.exit.Signaled():
		return Failed, fmt.Errorf("it died of signal %d (%v)%s", p.exit.Signal(), p.exit.Signal(), lastWords)
	case p.solver.recipe.checker && p.solver.Path == "":
		return p.ownCheckerVerdict()
	case p.solver.recipe.checker:
		return p.checkerVerdict()
	case p.solver.recipe.step && (p.exit.ExitStatus() == 0 || p.stepRefutes()):
		return Prepared, nil
	case p.solver.recipe.step:
		return Failed, fmt.Errorf("it ended with exit code %d%s", p.exit.ExitStatus(), lastWords)
	case p.answer.Garbage != nil:
		return Failed, p.answer.Garbage
	case p.answer.Verdict == answer.Satisfiable:
		return p.checkModel()
	case p.answer.Verdict == answer.Unsatisfiable && p.solver.Incomplete:
		return Failed, errors.New("it claimed UNSATISFIABLE, which an incomplete solver cannot know")
	case p.answer.Verdict == answer.Unsatisfiable && p.answer.GaveUp:
		return Failed, errors.New("it printed UNSATISFIABLE and then UNKNOWN")
	case p.answer.Verdict == answer.Unsatisfiable && (p.exit.ExitStatus() == 0 || p.exit.ExitStatus() == 20):
		return Unsatisfiable, nil
	case p.answer.Verdict == answer.Unsatisfiable:
		return Failed, fmt.Errorf("it claimed UNSATISFIABLE but ended with exit code %d%s", p.exit.ExitStatus(), lastWords)
	case p.answer.GaveUp:
		return GaveUp, errors.New("it gave up")
	}
	return Failed, fmt.Errorf("it ended with exit code %d and no answer%s", p.exit.ExitStatus(), lastWords)
}

// stepRefutes is only for built-in steps: any other must exit with 0.
func (p *Process) stepRefutes() bool {
	return p.solver.Path == "" && p.exit.ExitStatus() == exitRefuted
}

// saying quotes a program's words at the end of an error message.
func saying(words string) string {
	if words == "" {
		return ""
	}
	return fmt.Sprintf(", saying %.200q%s", words, sandbox.Hint(words))
}

func (p *Process) checkModel() (Status, error) {
	err := p.formula.Check(p.answer.Model)
	var wrong *cnf.WrongModelError
	switch {
	case err == nil:
		return Satisfiable, nil
	case !errors.As(err, &wrong):
		return Failed, fmt.Errorf("its model could not be checked: %w", err)
	case p.answer.Model == nil && p.answer.Negated == nil:
		return Failed, errors.New("it claimed SATISFIABLE but printed no model")
	case p.answer.GaveUp: // it may have been cut short while printing, which is no lie
		return Failed, errors.New("it printed SATISFIABLE and then UNKNOWN, with no valid model")
	}
	return Wrong, err
}
