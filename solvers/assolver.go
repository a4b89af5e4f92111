package solvers

import (
	"cmp"
	"errors"
	"io"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
)

// asSolver is for a program that prints its answer in the competition's format.
func asSolver(r request) (wiring, error) {
	j := &solverJudge{}
	return j.wire(r, &j.answer, &j.stderr), nil
}

// asMinisat is asSolver for minisat, which writes a bare answer, and only to a named file: /dev/fd/3.
func asMinisat(r request) (wiring, error) {
	j := &solverJudge{answer: answer.Parser[cnf.Dense]{Bare: true}}
	return j.wire(r, &j.stderr, &j.stderr, &j.answer), nil
}

type solverJudge struct {
	formula    *cnf.Formula
	incomplete bool
	answer     answer.Parser[cnf.Dense]
	stderr     complaints
}

func (j *solverJudge) wire(r request, outputs ...io.Writer) wiring {
	j.formula, j.incomplete, j.answer.Variables = r.formula, r.solver.Incomplete, r.formula.Variables
	return wiring{input: r.formula.WithoutRepeats(), linkWillDo: !r.solver.Proves(), outputs: outputs, proof: r.options.Proof, judge: j}
}

func (j *solverJudge) lastWords() string {
	j.answer.EndLine()
	return cmp.Or(j.stderr.lastWords(), j.answer.Remarks.LastLine())
}

// verdict lets an answer outweigh an earlier UNKNOWN. A later one spoils all but a valid model.
func (j *solverJudge) verdict(exitCode int) Outcome {
	j.answer.EndLine()
	switch a := &j.answer; {
	case a.Garbage != nil:
		return Outcome{Status: Failed, Err: a.Garbage}
	case a.Verdict == answer.Satisfiable:
		return j.checkModel()
	case a.Verdict == answer.None && a.GaveUp:
		return failure(GaveUp, "it gave up")
	case a.Verdict == answer.None:
		return failure(Failed, "it ended with exit code %d and no answer%s", exitCode, saying(j.lastWords()))
	case j.incomplete:
		return failure(Failed, "it claimed UNSATISFIABLE, which an incomplete solver cannot know")
	case a.GaveUp:
		return failure(Failed, "it printed UNSATISFIABLE and then UNKNOWN")
	case exitCode != 0 && exitCode != 20:
		return failure(Failed, "it claimed UNSATISFIABLE but ended with exit code %d%s", exitCode, saying(j.lastWords()))
	}
	return Outcome{Status: Unsatisfiable}
}

func (j *solverJudge) checkModel() Outcome {
	err := j.formula.Check(j.answer.Model)
	switch {
	case err == nil:
		return Outcome{Status: Satisfiable, Model: j.answer.Model}
	case !errors.As(err, new(*cnf.WrongModelError)):
		return failure(Failed, "its model could not be checked: %w", err)
	case j.answer.Model == nil && j.answer.Negated == nil:
		return failure(Failed, "it claimed SATISFIABLE but printed no model")
	case j.answer.GaveUp: // it may have been cut short while printing, which is no lie
		return failure(Failed, "it printed SATISFIABLE and then UNKNOWN, with no valid model")
	}
	return Outcome{Status: Wrong, Err: err}
}
