// Package circuit reasons about a formula as the circuit that it encodes. If a few
// inputs define all other variables, it tries every value of them. Otherwise it merges
// the variables that compute the same, as when two designs are compared. A
// conflict-driven solver sees neither, and can take very long on both.
//
// May import: internal/formula/cnf, internal/steps
package circuit

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
)

// Prepare decides the formula by simulation, or else sweeps it. It leaves the formula
// alone unless that refutes it or merges a sixth of its open variables.
func Prepare(f *cnf.Clauses) (changed bool) {
	c := newClosure(f, nil)
	s := c.simulation(c.fewestInputs())
	switch model := s.search(mostSimulated); {
	case model != nil || s.foundNone():
		*f = c.fixed(model)
	case c.sweepsEnough():
		*f = c.merged()
	default:
		return false
	}
	return true
}

// Prove adds to the lemmas what shows its change. Simulation has a proof only for very few
// inputs, so sweeping goes first, after a glance for a model. If simulation alone finds that there
// is none, and has no proof, Prove says that the formula is refuted and leaves the rest to a solver.
func Prove(f *cnf.Clauses, lemmas *steps.Lemmas) (changed, proved, refuted bool) {
	c := newClosure(f, lemmas)
	s := c.simulation(c.fewestInputs())
	model := s.search(glance)
	if s.foundNone() && s.hasFewCases() {
		c.sweepWork = s.cost() / 2 // a small part of what checking the cases would take
		if c.sweepsEnough(); !c.refuted {
			ruleOutCases(lemmas, nil, s.inputs)
		}
		*f = c.fixed(nil)
		return true, true, false
	} else if model == nil {
		if changed = c.sweepsEnough(); !c.refuted {
			model = s.search(mostSimulated)
		}
	}
	if model != nil {
		*f = c.fixed(model)
		return true, false, false
	} else if changed {
		*f = c.merged()
	}
	return changed, changed, s.foundNone() && !c.refuted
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
