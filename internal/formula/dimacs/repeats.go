package dimacs

import (
	"slices"

	"satfolio/internal/formula/bitset"
	"satfolio/internal/formula/cnf"
)

// repeatFinder is told each variable of each clause while a formula is parsed.
type repeatFinder struct {
	open    []cnf.Dense           // the variables of the clause being read
	later   bitset.Set[cnf.Dense] // those of them after the first few
	clauses bitset.Set[int32]     // the positions of those with a repeat
}

// Most clauses are so short that a search through them is quicker than a set.
const firstFew = 8

func (r *repeatFinder) literal(variable cnf.Dense, position int) {
	if slices.Contains(r.open[:min(len(r.open), firstFew)], variable) || r.later.Has(variable) {
		r.clauses.Add(int32(position))
	} else if r.open = append(r.open, variable); len(r.open) > firstFew {
		r.later.Add(variable)
	}
}

// clause is literal for each of a clause's, and then endClause.
func (r *repeatFinder) clause(literals []cnf.Dense, position int) {
	var seen, twice uint64 // variables that differ in their last bits are no repeats
	for _, literal := range literals {
		bit := uint64(1) << (literal.Variable() & 63)
		seen, twice = seen|bit, twice|seen&bit
	}
	if twice != 0 {
		for _, literal := range literals {
			r.literal(literal.Variable(), position)
		}
		r.endClause()
	}
}

func (r *repeatFinder) endClause() {
	for i := firstFew; i < len(r.open); i++ {
		r.later.Remove(r.open[i])
	}
	r.open = r.open[:0]
}
