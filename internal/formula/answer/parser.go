// Package answer reads and writes what a solver prints: its s line and its model. A Refusal says why that is not believed.
//
// May import: internal/formula/cnf
package answer

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"satfolio/internal/formula/cnf"
)

// Parser reads a solver's output as it comes, keeping only the verdict
// and the model. Exit codes differ between solvers, so only the output counts.
type Parser[L cnf.Literal] struct {
	Variables int
	Bare      bool // minisat's format: SAT or UNSAT, then literals with no v

	Verdict Verdict
	GaveUp  bool // it said UNKNOWN, and no verdict after that
	Model   cnf.Model[L]
	Negated cnf.Model[L]
	Garbage error
	// A model is closed by its 0, and final once a verdict follows: any v lines
	// after that belong to another model.
	closed, final bool

	line    lineKind
	word    []byte
	status  []string // the first words of the s line being read
	Remarks Tail     // what the solver said that was no answer
}

// Verdict is what an s line says.
type Verdict int

// None also stands for UNKNOWN.
const (
	None Verdict = iota
	Satisfiable
	Unsatisfiable
)

type lineKind int

const (
	lineStart lineKind = iota
	statusLine
	valuesLine
	commentLine
	otherLine
)

func (a *Parser[L]) Write(p []byte) (int, error) {
	const longestWord = 64
	for i := 0; i < len(p); i++ {
		if a.line >= commentLine {
			end := bytes.IndexByte(p[i:], '\n')
			if end < 0 {
				end = len(p) - 1 - i
			}
			if a.line == otherLine {
				_, _ = a.Remarks.Write(p[i : i+end+1])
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
				_, _ = a.Remarks.Write(p[i : i+1])
			}
			if b == '\n' {
				a.EndLine()
			}
		case len(a.word) < longestWord:
			a.word = append(a.word, b)
		}
	}
	return len(p), nil
}

func (a *Parser[L]) endWord() {
	const keptWords = 8
	word := a.word
	if a.word = a.word[:0]; len(word) == 0 {
		return
	}
	switch {
	case a.line == valuesLine, a.line == lineStart && a.Bare && a.Verdict == Satisfiable:
		a.line = valuesLine
		a.value(word)
	case a.line == statusLine, a.Bare:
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
		_, _ = a.Remarks.Write(word)
	}
}

// EndLine must be called at the end, as the last line may lack its own.
func (a *Parser[L]) EndLine() {
	if a.endWord(); len(a.status) > 0 {
		a.readStatus(a.status)
	}
	a.line, a.status = lineStart, a.status[:0]
}

// readStatus passes over s lines that are no verdict, such as a model count.
// The short forms count only alone, as they also begin lines like "s UNSAT cores 0".
func (a *Parser[L]) readStatus(words []string) {
	var verdict Verdict
	switch first, alone := words[0], len(words) == 1; {
	case first == "SATISFIABLE", first == "SAT" && alone:
		verdict = Satisfiable
	case first == "UNSATISFIABLE", first == "UNSAT" && alone:
		verdict = Unsatisfiable
	case first == "UNKNOWN", first == "INDETERMINATE", first == "INDET":
		a.GaveUp = true
		return
	default:
		_, _ = fmt.Fprintln(&a.Remarks, "s", strings.Join(words, " "))
		return
	}
	if a.Verdict != None && a.Verdict != verdict {
		a.Garbage = errors.New("it printed both SATISFIABLE and UNSATISFIABLE")
	}
	a.Verdict, a.GaveUp, a.final = verdict, false, a.closed
}

func (a *Parser[L]) value(word []byte) {
	if a.final {
		return
	}
	digits, negative := bytes.CutPrefix(word, []byte("-"))
	variable := 0
	for _, b := range digits {
		if variable = variable*10 + int(b-'0'); b-'0' > 9 || variable > a.Variables {
			a.Garbage = fmt.Errorf("its model holds %q, which is no literal of the formula", word)
			return
		}
	}
	switch a.closed = variable == 0; {
	case a.closed:
	case negative && a.Model.Value(variable), !negative && a.Negated.Value(variable):
		a.Garbage = fmt.Errorf("its model makes variable %d both true and false", variable)
	case negative:
		a.Negated.Set(variable)
	default:
		a.Model.Set(variable)
	}
}

// Tail keeps the end of what is written to it, for error messages.
type Tail struct{ text []byte }

func (t *Tail) Write(p []byte) (int, error) {
	const kept = 1024
	t.text = append(t.text, p[max(0, len(p)-kept):]...)
	if extra := len(t.text) - kept; extra > 0 {
		t.text = t.text[:copy(t.text, t.text[extra:])]
	}
	return len(p), nil
}

// LastLine passes over blank lines.
func (t *Tail) LastLine() string {
	text := strings.TrimSpace(string(t.text))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
