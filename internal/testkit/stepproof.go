package testkit

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/testkit/generate"
)

// CheckStepProof has the checker verify a step's proof for an unsatisfiable formula,
// joined to a proof by cases for what the step has made of it.
func CheckStepProof(t testing.TB, prove func(f, lemmas *cnf.Clauses) (changed, proved bool), f generate.Formula) (proved bool) {
	t.Helper()
	after, lemmas := Clauses(f), &cnf.Clauses{Variables: f.Variables}
	if _, proved = prove(after, lemmas); !proved {
		return false
	}
	formula, err := cnf.Read(bytes.NewReader(f.DIMACS()), cnf.Options{})
	Must(t, err)
	defer formula.Close()
	clean, err := formula.Open()
	Must(t, err)
	defer clean.Close()
	var proof bytes.Buffer
	Must(t, cnf.WriteStepProof(&proof, Clauses(f), lemmas, after))
	refuteByCases(&proof, Generated(after), nil)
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
