package claim

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
)

// assignment is in the user's numbering. A variable that it leaves out makes no clause true.
type assignment struct {
	positive, negative cnf.Model[cnf.User]
}

func (a *assignment) has(literal cnf.User) bool {
	if literal < 0 {
		return a.negative.Value(int(-literal))
	}
	return a.positive.Value(int(literal))
}

func (a *assignment) set(literal cnf.User) {
	if literal < 0 {
		a.negative.Set(int(-literal))
	} else {
		a.positive.Set(int(literal))
	}
}

// models checks each model in the v lines that are written to it.
type models struct {
	formula *cnf.Formula
	count   int
	// err is the first failure, which is in the model with the number failed.
	err    error
	failed int

	word []byte
	// Some solvers end every line with a 0. So a list of literals joins the
	// current model, unless it gives one of its variables a value again.
	list    []cnf.User
	listed  assignment
	current *assignment
}

func (m *models) Write(p []byte) (int, error) {
	const longestWord = 64
	for _, b := range p {
		if b != ' ' && b != '\t' && b != '\r' && b != '\n' {
			m.word = append(m.word[:min(len(m.word), longestWord)], b)
		} else if len(m.word) > 0 {
			m.take(string(m.word))
			m.word = m.word[:0]
		}
	}
	return len(p), nil
}

func (m *models) take(word string) {
	if word == "v" {
		return
	}
	number, err := strconv.ParseInt(word, 10, 32)
	switch literal := cnf.User(number); {
	case errors.Is(err, strconv.ErrSyntax):
		m.fail(fmt.Errorf("holds %q, which is no number", word))
	case err != nil || max(number, -number) > int64(m.formula.Variables):
		m.fail(&answer.Refusal{Cause: fmt.Sprintf("holds %q, which is no literal of the formula", word)})
	case literal == 0:
		m.endList()
	case m.listed.has(-literal):
		m.fail(&answer.Refusal{Cause: fmt.Sprintf("makes variable %d both true and false", max(literal, -literal))})
	case !m.listed.has(literal):
		if m.current != nil && (m.current.has(literal) || m.current.has(-literal)) {
			m.endModel()
		}
		m.begin()
		m.listed.set(literal)
		m.list = append(m.list, literal)
	}
}

func (m *models) begin() {
	if m.current == nil {
		m.current, m.count = new(assignment), m.count+1
	}
}

func (m *models) endList() {
	if m.count == 0 {
		m.begin()
	}
	for _, literal := range m.list {
		m.current.set(literal)
	}
	m.list, m.listed = m.list[:0], assignment{}
}

func (m *models) endModel() {
	if m.current != nil && m.err == nil {
		m.err, m.failed = m.check(*m.current), m.count
	}
	m.current = nil
}

// finish ends the model that is being read, which may lack its 0.
func (m *models) finish() {
	if len(m.list) > 0 {
		m.endList()
	}
	m.endModel()
}

func (m *models) fail(err error) {
	if len(m.list) == 0 {
		m.endModel()
	}
	if m.begin(); m.err == nil {
		m.err, m.failed = err, m.count
	}
}

func (m *models) failure() error {
	if m.count == 1 {
		return fmt.Errorf("its model %w", m.err)
	}
	return fmt.Errorf("its model %d of %d %w", m.failed, m.count, m.err)
}

func (m *models) check(model assignment) (refusal error) {
	number := 0
	err := m.formula.EachOriginal(func(clause []cnf.User) {
		if number++; refusal == nil && !slices.ContainsFunc(clause, model.has) && !isTautology(clause) {
			refusal = &answer.Refusal{Cause: fmt.Sprintf("does not satisfy clause %d, %s", number, cnf.QuoteClause(clause))}
		}
	})
	if err != nil {
		err = fmt.Errorf("could not be checked: %w", err)
	}
	return cmp.Or(err, refusal)
}

// isTautology matters because solvers drop such a clause, and may give its variable no value.
func isTautology(clause []cnf.User) bool {
	sorted := slices.Sorted(slices.Values(clause))
	return slices.ContainsFunc(clause, func(literal cnf.User) bool {
		_, found := slices.BinarySearch(sorted, -literal)
		return found
	})
}
