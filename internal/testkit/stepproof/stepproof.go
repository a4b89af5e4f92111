// Package stepproof tests the proofs of built-in steps. It is apart from testkit, which the checker's own tests use.
//
// May import: internal/formula/..., internal/steps, internal/testkit/...
package stepproof

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/formula/drat"
	"satfolio/internal/steps"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// Check has the checker verify the Refutation of a formula, if the step gives one.
func Check(t testing.TB, step steps.Step, f generate.Formula) (proved bool) {
	t.Helper()
	return check(t, step, f, false)
}

// CheckDRAT is Check for a proof that may have no witnesses.
func CheckDRAT(t testing.TB, step steps.Step, f generate.Formula) (proved bool) {
	t.Helper()
	return check(t, step, f, true)
}

func check(t testing.TB, step steps.Step, f generate.Formula, onlyDRAT bool) (proved bool) {
	t.Helper()
	proof := Refutation(t, step, f)
	if proof == nil {
		return false
	}
	formula, err := dimacs.Read(bytes.NewReader(f.DIMACS()), dimacs.Options{})
	testkit.Must(t, err)
	defer formula.Close()
	clean, err := formula.Open()
	testkit.Must(t, err)
	defer clean.Close()
	if _, err := drat.Check(clean, bytes.NewReader(proof), drat.Options[cnf.Dense]{OnlyDRAT: onlyDRAT}); err != nil {
		t.Fatalf("%.2000s: %v", fmt.Sprint(f), err)
	}
	return true
}

// Refutation returns a step's proof for an unsatisfiable formula, joined to a proof by
// cases for what the step has made of it. It returns nil if the step proves nothing.
func Refutation(t testing.TB, step steps.Step, f generate.Formula) []byte {
	t.Helper()
	after, lemmas := testkit.Clauses(f), steps.NewLemmas(f.Variables)
	if !step(after, lemmas).Proved {
		return nil
	}
	var proof bytes.Buffer
	testkit.Must(t, lemmas.WriteProof(&proof, testkit.Clauses(f), after))
	if !refuteByCases(&proof, testkit.Generated(after).Clauses, nil) {
		t.Fatalf("%.2000s became satisfiable", fmt.Sprint(f))
	}
	return proof.Bytes()
}

// refuteByCases derives a lemma, given what is left of the clauses where it is false.
func refuteByCases(proof *bytes.Buffer, clauses [][]int, lemma []int) bool {
	for len(clauses) > 0 {
		shortest := slices.MinFunc(clauses, func(a, b []int) int { return len(a) - len(b) })
		if len(shortest) == 0 {
			for _, literal := range lemma {
				fmt.Fprint(proof, literal, " ")
			}
			fmt.Fprintln(proof, 0)
			return true
		}
		literal := shortest[0]
		if len(shortest) > 1 && !refuteByCases(proof, assuming(-literal, clauses), append(lemma, literal)) {
			break
		}
		clauses = assuming(literal, clauses)
	}
	return false
}

func assuming(literal int, clauses [][]int) (left [][]int) {
	left = make([][]int, 0, len(clauses))
	for _, clause := range clauses {
		if slices.Contains(clause, -literal) {
			clause = slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return l == -literal })
		}
		if !slices.Contains(clause, literal) {
			left = append(left, clause)
		}
	}
	return left
}
