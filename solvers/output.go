package solvers

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"satfolio/internal/formula/cnf"
)

// answerParser reads a solver's output as it comes, keeping only the verdict
// and the model. Exit codes differ between solvers, so only the output counts.
type answerParser struct {
	variables int
	bare      bool // minisat's format: SAT or UNSAT, then literals with no v

	verdict Status
	gaveUp  bool // it said UNKNOWN, and no verdict after that
	model   cnf.Model
	negated cnf.Model
	garbage error
	// A model is closed by its 0, and final once a verdict follows: any v lines
	// after that belong to another model.
	closed, final bool

	line    lineKind
	word    []byte
	status  []string // the first words of the s line being read
	lastRaw tail     // what the solver said that was no answer
}

type lineKind int

const (
	lineStart lineKind = iota
	statusLine
	valuesLine
	commentLine
	otherLine
)

func (a *answerParser) Write(p []byte) (int, error) {
	const longestWord = 64
	for i := 0; i < len(p); i++ {
		if a.line >= commentLine {
			end := bytes.IndexByte(p[i:], '\n')
			if end < 0 {
				end = len(p) - 1 - i
			}
			if a.line == otherLine {
				_, _ = a.lastRaw.Write(p[i : i+end+1])
			}
			if i += end; p[i] == '\n' {
				a.line = lineStart
			}
			continue
		}
		switch b := p[i]; {
		case b == ' ' || b == '\t' || b == '\r' || b == '\n':
			a.endWord()
			if a.line == otherLine {
				_, _ = a.lastRaw.Write(p[i : i+1])
			}
			if b == '\n' {
				a.endLine()
			}
		case len(a.word) < longestWord:
			a.word = append(a.word, b)
		}
	}
	return len(p), nil
}

func (a *answerParser) endWord() {
	const keptWords = 8
	word := a.word
	if a.word = a.word[:0]; len(word) == 0 {
		return
	}
	switch {
	case a.line == valuesLine, a.line == lineStart && a.bare && a.verdict == Satisfiable:
		a.line = valuesLine
		a.value(word)
	case a.line == statusLine, a.bare:
		if a.line = statusLine; len(a.status) < keptWords {
			a.status = append(a.status, string(word))
		}
	case string(word) == "s":
		a.line = statusLine
	case string(word) == "v":
		a.line = valuesLine
	case string(word) == "c":
		a.line = commentLine
	default:
		a.line = otherLine
		_, _ = a.lastRaw.Write(word)
	}
}

func (a *answerParser) endLine() {
	if a.endWord(); len(a.status) > 0 {
		a.readStatus(a.status)
	}
	a.line, a.status = lineStart, a.status[:0]
}

// readStatus passes over s lines that are no verdict, such as a model count.
// The short forms count only alone, as they also begin lines like "s UNSAT cores 0".
func (a *answerParser) readStatus(words []string) {
	var verdict Status
	switch first, alone := words[0], len(words) == 1; {
	case first == "SATISFIABLE", first == "SAT" && alone:
		verdict = Satisfiable
	case first == "UNSATISFIABLE", first == "UNSAT" && alone:
		verdict = Unsatisfiable
	case first == "UNKNOWN", first == "INDETERMINATE", first == "INDET":
		a.gaveUp = true
		return
	default:
		_, _ = fmt.Fprintln(&a.lastRaw, "s", strings.Join(words, " "))
		return
	}
	if a.verdict != Suspended && a.verdict != verdict {
		a.garbage = errors.New("it printed both SATISFIABLE and UNSATISFIABLE")
	}
	a.verdict, a.gaveUp, a.final = verdict, false, a.closed
}

func (a *answerParser) value(word []byte) {
	if a.final {
		return
	}
	digits, negative := bytes.CutPrefix(word, []byte("-"))
	variable := 0
	for _, b := range digits {
		if variable = variable*10 + int(b-'0'); b-'0' > 9 || variable > a.variables {
			a.garbage = fmt.Errorf("its model holds %q, which is no literal of the formula", word)
			return
		}
	}
	switch a.closed = variable == 0; {
	case a.closed:
	case negative && a.model.Value(variable), !negative && a.negated.Value(variable):
		a.garbage = fmt.Errorf("its model makes variable %d both true and false", variable)
	case negative:
		a.negated.Set(variable)
	default:
		a.model.Set(variable)
	}
}

// tail keeps the end of what is written to it, for error messages.
type tail struct{ text []byte }

func (t *tail) Write(p []byte) (int, error) {
	const kept = 1024
	t.text = append(t.text, p[max(0, len(p)-kept):]...)
	if extra := len(t.text) - kept; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

func (t *tail) lastLine() string {
	text := strings.TrimSpace(string(t.text))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
