package answer

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"satfolio/internal/formula/cnf"
)

// Form is what a file from a solver holds.
type Form int

// Anything that is no solution is taken for a proof.
const (
	Proof Form = iota
	Solution
	// BareSolution is minisat's: SAT, and then literals with no v.
	BareSolution
)

var (
	solutionStart = regexp.MustCompile(`^(v\s|\x1b|s\s+(SAT|UNKNOWN|INDET))`)
	bareStart     = regexp.MustCompile(`^(SAT|UNSAT|INDET)\b`)
)

// Sniff goes by the first line that is no comment. It returns the file with those comments blanked.
func Sniff(file io.Reader) (Form, io.Reader, error) {
	const enough = 64
	in := bufio.NewReader(file)
	for skipped := 0; ; {
		head, err := in.Peek(enough)
		if err != nil && !errors.Is(err, io.EOF) {
			return Proof, nil, err
		}
		if head = bytes.TrimLeft(head, " \t\r"); bytes.HasPrefix(head, []byte("c")) || bytes.HasPrefix(head, []byte("\n")) {
			for err = bufio.ErrBufferFull; errors.Is(err, bufio.ErrBufferFull); {
				_, err = in.ReadSlice('\n')
			}
			if skipped++; err != nil && !errors.Is(err, io.EOF) {
				return Proof, nil, err
			}
			continue
		}
		rest := io.MultiReader(strings.NewReader(strings.Repeat("\n", skipped)), in)
		switch {
		case solutionStart.Match(head):
			return Solution, rest, nil
		case bareStart.Match(head):
			return BareSolution, rest, nil
		}
		return Proof, rest, nil
	}
}

// Refusal says why a solution is none.
type Refusal struct{ Cause string }

func (r *Refusal) Error() string { return r.Cause }

// CheckSolution returns a *Refusal unless a solver's output, in the user's numbering,
// makes every clause true. A variable that it leaves out makes no clause true.
func CheckSolution(formula *cnf.Formula, output io.Reader, form Form) error {
	a := Parser{Variables: formula.Variables, Bare: form == BareSolution}
	if _, err := io.Copy(&Colourless{To: &a}, output); err != nil {
		return err
	}
	switch a.EndLine(); {
	case a.Garbage != nil:
		return &Refusal{a.Garbage.Error()}
	case a.Verdict == Unsatisfiable:
		return &Refusal{"it says UNSATISFIABLE, which only a proof can show"}
	case a.Verdict == None && a.Model == nil && a.Negated == nil:
		return &Refusal{"it holds no answer"}
	}
	clean, err := formula.Open()
	if err != nil {
		return err
	}
	defer clean.Close()
	clauses, err := cnf.NewCleanReader(clean)
	if err != nil {
		return err
	}
	var refusal error
	number := 0
	err = clauses.Each(func(clause []int32) {
		for i, literal := range clause {
			clause[i] = int32(formula.Numbering.Original(int(literal)))
		}
		if number++; refusal == nil && !slices.ContainsFunc(clause, a.makesTrue) && !isTautology(clause) {
			refusal = &Refusal{fmt.Sprintf("its model does not satisfy clause %d, %s", number, cnf.QuoteClause(clause))}
		}
	})
	return cmp.Or(err, refusal)
}

func (a *Parser) makesTrue(literal int32) bool {
	if literal < 0 {
		return a.Negated.Value(int(-literal))
	}
	return a.Model.Value(int(literal))
}

// isTautology matters because solvers drop such a clause, and may give its variable no value.
func isTautology(clause []int32) bool {
	sorted := slices.Sorted(slices.Values(clause))
	return slices.ContainsFunc(clause, func(literal int32) bool {
		_, found := slices.BinarySearch(sorted, -literal)
		return found
	})
}
