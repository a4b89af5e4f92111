// Package stepproof tests the proofs of built-in steps. It is apart from testkit, which the checker's own tests use.
//
// May import: internal/formula/..., internal/testkit/...
package stepproof

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// Check has the checker verify a step's proof for an unsatisfiable formula,
// joined to a proof by cases for what the step has made of it.
func Check(t testing.TB, prove func(f, lemmas *cnf.Clauses) (changed, proved bool), f generate.Formula) (proved bool) {
	t.Helper()
	after, lemmas := testkit.Clauses(f), &cnf.Clauses{Variables: f.Variables}
	if _, proved = prove(after, lemmas); !proved {
		return false
	}
	formula, err := cnf.Read(bytes.NewReader(f.DIMACS()), cnf.Options{})
	testkit.Must(t, err)
	defer formula.Close()
	clean, err := formula.Open()
	testkit.Must(t, err)
	defer clean.Close()
	var proof bytes.Buffer
	testkit.Must(t, cnf.WriteStepProof(&proof, testkit.Clauses(f), lemmas, after))
	refuteByCases(&proof, testkit.Generated(after), nil)
	if _, err := drat.Check(clean, &proof, drat.Options{}); err != nil {
		t.Fatalf("%.2000s: %v", fmt.Sprint(f), err)
	}
	return true
}

// refuteByCases derives a clause over the first variables.
func refuteByCases(proof *bytes.Buffer, f generate.Formula, clause []int) {
	isWithin := func(other []int) bool {
		return !slices.ContainsFunc(other, func(literal int) bool { return !slices.Contains(clause, literal) })
	}
	if next := len(clause) + 1; next <= f.Variables && !slices.ContainsFunc(f.Clauses, isWithin) {
		refuteByCases(proof, f, append(clause, next))
		refuteByCases(proof, f, append(clause, -next))
	}
	for _, literal := range clause {
		fmt.Fprint(proof, literal, " ")
	}
	fmt.Fprintln(proof, 0)
}
