package claim

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"satfolio/internal/formula/answer"
)

// statements are what a solver says of its answer.
type statements struct {
	models models

	satisfiable, unsatisfiable, gaveUp bool
	// bare is set after a SAT with no s, which minisat follows with literals that have no v.
	bare bool
	// contradictory leaves out an UNSATISFIABLE after the models, with which a solver says that there are no more.
	contradictory bool
}

// take reads the beginning of a line. It returns where the whole line is to go, or nil if it is no statement.
func (s *statements) take(line string) io.Writer {
	words := strings.Fields(line)
	switch {
	case strings.Contains(line, "\x00") && (len(words) == 0 || words[0] != "c"):
		return nil
	case len(words) == 0, words[0][0] == 'c', words[0][0] == '%': // picosat's proofs have a header after a %
	case words[0] == "v", s.bare && strings.Trim(line, "-0123456789 \t\r") == "":
		s.contradictory = s.contradictory || s.unsatisfiable
		return &s.models
	case words[0] == "s":
		// The short forms count only alone, as they also begin lines like "s UNSAT cores 0".
		if len(words) == 2 || len(words) > 2 && !strings.HasSuffix(words[1], "SAT") {
			s.takeVerdict(words[1], false)
		}
	case len(words) > 1 || !s.takeVerdict(strings.ToUpper(words[0]), true):
		return nil
	}
	return io.Discard
}

func (s *statements) takeVerdict(word string, bare bool) (isOne bool) {
	switch word {
	case "SATISFIABLE", "SAT":
		if s.satisfiable {
			s.models.finish()
		}
		s.satisfiable, s.bare, s.contradictory = true, bare, s.contradictory || s.unsatisfiable
	case "UNSATISFIABLE", "UNSAT":
		s.models.finish()
		s.unsatisfiable, s.bare, s.contradictory = true, false, s.contradictory || s.satisfiable != (s.models.count > 0)
	case "UNKNOWN", "INDETERMINATE", "INDET":
		s.gaveUp = true
	default:
		return false
	}
	return true
}

// judge is for a file that claims a model.
func (s *statements) judge(hasBareModel bool) (Finding, error) {
	m := &s.models
	switch {
	case m.err != nil:
		return Finding{}, m.failure()
	case s.contradictory:
		return Finding{}, &answer.Refusal{Cause: "it claims both a model and UNSATISFIABLE"}
	case m.count == 0 && m.check(assignment{}) == nil: // a formula may need no value
	case m.count == 0 && hasBareModel:
		return Finding{}, errBareModel
	case m.count == 0:
		return Finding{}, errors.New("it says SATISFIABLE, but holds no model to check")
	}
	what := "a model"
	if m.count > 1 {
		what = fmt.Sprint(m.count, " models")
	}
	if s.unsatisfiable {
		what += ", but not that there are no more"
	}
	return Finding{What: what}, nil
}
