package gauss

// A DRAT proof that some XORs sum to 0 = 1. A sum of many variables has too many clauses,
// so it gets a chain of new variables: the i-th is the sum of its first i. Two chains, both
// in rising order, are added link by link. Adding in pairs keeps the proof at n log n.

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
	"satfolio/internal/steps"
)

// culprits returns the XORs of a contradictory system that sum to 0 = 1, or nil if that is too much work.
func culprits(system []structure.XOR, variables int, work int) (found []structure.XOR) {
	m := matrix{placeOf: make([]int32, variables+1), work: work, tags: len(system)}
	if !m.eliminate(system) {
		return nil
	}
	for r, x := range system {
		if m.contradiction().Has(m.tag(r)) {
			found = append(found, x)
		}
	}
	return found
}

// link has the variable that stands for the sum of a chain up to its summand.
type link struct{ summand, sum cnf.Dense }

type prover struct {
	lemmas *steps.Lemmas
	// zero is a false variable: the sum of nothing.
	zero cnf.Dense
}

func refute(xors []structure.XOR, lemmas *steps.Lemmas) {
	p := prover{lemmas, lemmas.NewVariable()}
	lemmas.Add(-p.zero)
	p.sum(xors)
}

// sum returns the chain of the XORs' sum. Propagation fixes its last link.
func (p prover) sum(xors []structure.XOR) (chain []link) {
	if len(xors) > 1 {
		return p.add(p.sum(xors[:len(xors)/2]), p.sum(xors[len(xors)/2:]))
	}
	variables, last := xors[0].Variables, p.zero
	for _, v := range variables {
		last = p.define(last, v)
		chain = append(chain, link{v, last})
	}
	if !xors[0].Odd {
		last = -last
	}
	p.byCases([]cnf.Dense{last}, variables[1:])
	return chain
}

// add shows, summand by summand, that the sums so far of the two chains add up to that of the new one.
func (p prover) add(left, right []link) (chain []link) {
	a, b, c := p.zero, p.zero, p.zero
	for len(left)+len(right) > 0 {
		inLeft := len(right) == 0 || len(left) > 0 && left[0].summand <= right[0].summand
		inRight := len(left) == 0 || len(right) > 0 && right[0].summand <= left[0].summand
		var summand cnf.Dense
		if inLeft {
			summand, a, left = left[0].summand, left[0].sum, left[1:]
		}
		if inRight {
			summand, b, right = right[0].summand, right[0].sum, right[1:]
		}
		if inLeft != inRight {
			c = p.define(c, summand)
			chain = append(chain, link{summand, c})
		}
		p.sumsToZero([3]cnf.Dense{a, b, c}, summand)
	}
	return chain
}

// define returns a new variable for the sum of two. Its clauses are RAT on it.
func (p prover) define(a, b cnf.Dense) cnf.Dense {
	sum := p.lemmas.NewVariable()
	p.sumsToZero([3]cnf.Dense{sum, a, b})
	return sum
}

func (p prover) sumsToZero(variables [3]cnf.Dense, cases ...cnf.Dense) {
	for signs := range uint(8) {
		var clause []cnf.Dense
		for i, v := range variables {
			clause = append(clause, v*(1-2*cnf.Dense(signs>>i&1)))
		}
		if bits.OnesCount(signs)%2 == 1 && !slices.Contains(clause, -p.zero) {
			p.byCases(slices.DeleteFunc(clause, func(literal cnf.Dense) bool { return literal == p.zero }), cases)
		}
	}
}

// byCases adds a clause that propagation shows once these variables have values.
func (p prover) byCases(clause, cases []cnf.Dense) {
	if len(cases) > 0 {
		p.byCases(append(clause, cases[0]), cases[1:])
	}
	if len(cases) > 1 {
		p.byCases(append(clause, -cases[0]), cases[1:])
	}
	p.lemmas.Add(clause...)
}
