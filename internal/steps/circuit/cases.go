package circuit

import (
	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
)

// Once the inputs have values, each definition has a clause that forces its variable. So if
// no values give a model, unit propagation refutes each of them, and a lemma for each makes a
// proof. A checker takes the cases one by one, so this is only for very few inputs.

const (
	mostCaseInputs = 16
	// mostCaseWords is the cost of a simulation whose cases take a checker a few seconds.
	mostCaseWords = 1 << 24
)

// provesCases adds a refutation, if the cases that a simulation has tried in vain are few enough.
func (c *closure) provesCases(s *simulation) bool {
	if len(s.inputs) > mostCaseInputs || s.cost() > mostCaseWords {
		return false
	}
	c.sweepWork = s.cost() / 2 // a small part of what checking the cases would take
	if c.sweepsEnough(); !c.refuted {
		ruleOutCases(c.lemmas, nil, s.inputs)
	}
	return true
}

// ruleOutCases adds a clause that names the inputs which are true. Those that were passed
// over are false by the lemmas before it, and the rest by those that it adds first.
func ruleOutCases(lemmas *steps.Lemmas, clause []cnf.Dense, rest []int32) {
	for i, input := range rest {
		ruleOutCases(lemmas, append(clause, -cnf.Dense(input)), rest[i+1:])
	}
	lemmas.Add(clause...)
	for _, input := range rest {
		lemmas.AddDeletion(append(clause, -cnf.Dense(input))...)
	}
}
