// Package circuit reasons about a formula as the circuit that it encodes. If a few
// inputs define all other variables, it tries every value of them. Otherwise it merges
// the variables that compute the same, as when two designs are compared. A
// conflict-driven solver sees neither, and can take very long on both.
//
// May import: internal/formula/cnf, internal/formula/hashing, internal/steps
package circuit

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
)

// Prepare is a steps.Step that decides the formula by simulation, or else sweeps it. It leaves
// the formula alone unless that refutes it or merges a sixth of its open variables.
//
// Simulation has a proof only for very few inputs. So where one is wanted, sweeping goes first,
// after a glance for a model, and a formula that only simulation refutes is left to a solver.
func Prepare(f *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
	c := newClosure(f, lemmas)
	s, beforeSweep := c.simulation(c.fewestInputs()), mostSimulated
	if lemmas != nil {
		beforeSweep = glance
	}
	model, swept := s.search(beforeSweep), false
	if s.foundNone() && (lemmas == nil || c.provesCases(s)) {
		*f = c.fixed(nil)
		return steps.Result{Changed: true, Proved: true}
	} else if model == nil {
		if swept = c.sweepsEnough(); !c.refuted {
			model = s.search(mostSimulated)
		}
	}
	if model != nil {
		*f = c.fixed(model)
		return steps.Result{Changed: true}
	} else if swept {
		*f = c.merged()
	}
	return steps.Result{Changed: swept, Proved: swept, Refuted: s.foundNone() && !c.refuted}
}

func (c *closure) sweepsEnough() bool {
	open := len(c.equals) - 1 - c.merges
	return c.refuted || c.sweep(1+open/6) || c.refuted
}

// ruleOut notes the lemma that these literals are not all true.
func (c *closure) ruleOut(literals ...literal) {
	if c.lemmas == nil || slices.Contains(literals, falsehood) {
		return
	}
	var clause []cnf.Dense
	for _, l := range literals {
		if l != truth {
			clause = append(clause, -cnf.AtIndex(l))
		}
	}
	c.lemmas.Add(slices.Compact(clause)...)
}

// fixed returns a unit for each variable, or the empty clause if there is no model.
func (c *closure) fixed(model []bool) cnf.Clauses {
	result := cnf.Clauses{Variables: len(c.equals) - 1}
	if model == nil {
		result.Add()
	}
	for v := cnf.Dense(1); int(v) < len(model); v++ {
		if same := c.find(v.Index()); model[same>>1] == (same&1 == 0) {
			result.Add(v)
		} else {
			result.Add(-v)
		}
	}
	return result
}

// merged returns the live clauses, and ties each merged variable to its representative.
func (c *closure) merged() cnf.Clauses {
	if c.refuted {
		return c.fixed(nil)
	}
	result := cnf.Clauses{Variables: len(c.equals) - 1}
	var literals []cnf.Dense
	for i := range c.clauses {
		literals = literals[:0]
		for _, l := range c.live(int32(i)) {
			literals = append(literals, -cnf.AtIndex(l))
		}
		if len(literals) > 0 {
			result.Add(literals...)
		}
	}
	for v := cnf.Dense(1); int(v) <= result.Variables; v++ {
		switch same := c.find(v.Index()); same {
		case v.Index():
		case truth:
			result.Add(v)
		case falsehood:
			result.Add(-v)
		default:
			result.Add(-v, cnf.AtIndex(same))
			result.Add(v, -cnf.AtIndex(same))
		}
	}
	return result
}
