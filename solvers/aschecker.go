package solvers

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
)

// FindChecker returns a DRAT checker, to be run like a solver. Its command names
// {cnf} and {proof}. A run ends as Unsatisfiable if it accepts the proof, as Wrong
// if it says that the proof is false, and as Unproved if only its exit code turns
// the proof down. Any other end leaves the proof undecided.
func FindChecker(command []string) (*Solver, error) {
	a := recipe{name: checkerName, program: command[0], args: command[1:], custom: true, role: asChecker}.locate()
	if a.Solver == nil {
		return nil, errors.New("the proof-checker was not found: " + a.Advice)
	}
	return a.Solver, nil
}

// asChecker is for a checker of the user's. It gets the formula as the user wrote it.
func asChecker(r request) (wiring, error) {
	j := &checkerJudge{}
	return wiring{input: r.formula, outputs: []io.Writer{&j.stdout, io.MultiWriter(&j.stderr, &j.complaints)}, judge: j}, nil
}

type checkerJudge struct {
	complaints
	stdout, stderr statements
}

// verdict goes by the exit code only if the checker has no s or c line and
// shows no help: drat-trim exits with 0 when it gives up, and after its help.
func (j *checkerJudge) verdict(code int) Outcome {
	const couldNotRun = 126 // and above, by the shell's convention
	// drat-trim accepts with 1 if the formula holds the empty clause, and 20 means UNSAT.
	acceptingCodes := []int{0, 1, 20}

	out, errs := &j.stdout, &j.stderr
	out.endLine()
	errs.endLine()
	accepted, refused, other := out.accepted || errs.accepted, out.refused || errs.refused, cmp.Or(out.other, errs.other)
	byCode, helped := !out.conventional && !errs.conventional, out.usage || errs.usage
	lastWords := saying(cmp.Or(other, errs.last, out.last))
	switch {
	case accepted && refused:
		return failure(Failed, "the checker printed both VERIFIED and NOT VERIFIED")
	case code >= couldNotRun || other != "":
	case byCode && code == 0 && !helped, accepted && slices.Contains(acceptingCodes, code):
		return Outcome{Status: Unsatisfiable}
	case byCode && code != 0: // this may be a mistake in its command, so it convicts no solver
		return failure(Unproved, "the checker turned its proof down (exit code %d%s)", code, lastWords)
	case refused:
		return failure(Wrong, "the checker turned its proof down (exit code %d%s)", code, saying("s NOT VERIFIED"))
	}
	return failure(Failed, "the checker ended undecided, with exit code %d%s", code, lastWords)
}

// statements collects the s lines in one of a checker's output streams.
type statements struct {
	accepted, refused bool
	conventional      bool   // it has an s or a c line
	usage             bool   // it has a line that begins a help text
	other             string // an s line that is neither, such as s TIMEOUT
	last              string // the last line of any kind
	line              []byte
}

func (s *statements) Write(p []byte) (int, error) {
	const longestLine = 1024
	for _, b := range p {
		switch {
		case b == '\n' || b == '\r': // checkers write over their progress bars
			s.endLine()
		case len(s.line) < longestLine:
			s.line = append(s.line, b)
		}
	}
	return len(p), nil
}

func (s *statements) endLine() {
	line := strings.Join(strings.Fields(string(s.line)), " ")
	s.line, s.last = s.line[:0], cmp.Or(line, s.last)
	first, _, _ := strings.Cut(line, " ")
	s.conventional = s.conventional || first == "s" || first == "c"
	s.usage = s.usage || strings.EqualFold(first, "usage:")
	switch line {
	case "s VERIFIED", "s VERIFIED UNSAT", "s VERIFIED UNSATISFIABLE":
		s.accepted = true
	case "s NOT VERIFIED", "s NOT VERIFIED UNSAT", "s NOT VERIFIED UNSATISFIABLE":
		s.refused = true
	case "s UNSATISFIABLE": // the claim under test, which is no word on the proof
	default:
		if strings.HasPrefix(line, "s ") {
			s.other = line
		}
	}
}
