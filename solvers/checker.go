package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// FindChecker returns a DRAT checker, to be run like a solver. Its command names
// {cnf} and {proof}. A run ends as Unsatisfiable if it accepts the proof and as
// Wrong if it turns the proof down. Any other end leaves the proof undecided.
func FindChecker(command []string) (*Solver, error) {
	a := recipe{name: checkerName, program: command[0], args: command[1:], custom: true, checker: true}.locate()
	if a.Solver == nil {
		return nil, errors.New("the proof-checker was not found: " + a.Advice)
	}
	return a.Solver, nil
}

// statements collects the s lines in one of a checker's output streams.
type statements struct {
	accepted, refused bool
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

// checkerVerdict goes by what the checker said, and by its exit code only if it
// said nothing: drat-trim exits with 0 when it gives up.
func (p *Process) checkerVerdict() (Status, error) {
	const couldNotRun = 126 // and above, by the shell's convention
	// drat-trim accepts with 1 if the formula holds the empty clause, and 20 means UNSAT.
	acceptingCodes := []int{0, 1, 20}

	out, errs := &p.stated[0], &p.stated[1]
	out.endLine()
	errs.endLine()
	accepted, refused, other := out.accepted || errs.accepted, out.refused || errs.refused, cmp.Or(out.other, errs.other)
	silent, code := p.printed.Load() == 0, p.exit.ExitStatus()
	switch {
	case accepted && refused:
		return Failed, errors.New("the checker printed both VERIFIED and NOT VERIFIED")
	case code >= couldNotRun || other != "":
	case silent && code == 0, accepted && slices.Contains(acceptingCodes, code):
		return Unsatisfiable, nil
	case silent:
		return Wrong, fmt.Errorf("the checker turned its proof down (exit code %d)", code)
	case refused:
		return Wrong, fmt.Errorf("the checker turned its proof down (exit code %d%s)", code, saying("s NOT VERIFIED"))
	}
	return Failed, fmt.Errorf("the checker ended undecided, with exit code %d%s", code, saying(cmp.Or(other, errs.last, out.last)))
}
