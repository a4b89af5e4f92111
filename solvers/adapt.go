package solvers

import (
	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/circuit"
)

// stepOf takes a step that refutes a formula by leaving only the empty clause.
func stepOf(prove func(formula *cnf.Clauses, lemmas *steps.Lemmas) (changed, proved bool)) steps.Step {
	return func(formula *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
		changed, proved := prove(formula, lemmas)
		refuted := lemmas != nil && changed && !proved && formula.Len() == 1 && formula.Literals() == 0
		return steps.Result{Changed: changed && !refuted, Proved: proved, Refuted: refuted}
	}
}

func circuitStep(formula *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
	if lemmas == nil {
		return steps.Result{Changed: circuit.Prepare(formula)}
	}
	changed, proved, refuted := circuit.Prove(formula, lemmas)
	return steps.Result{Changed: changed, Proved: proved, Refuted: refuted}
}
