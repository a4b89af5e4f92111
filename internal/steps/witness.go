package steps

import "satfolio/internal/formula/cnf"

// In DSR, a step that adds a clause with the first literal p, the pivot, may go on with a witness:
//
//	p c2 … ck  [ p t1 … tm  [ p a1 b1 a2 b2 … ] ]  0

// Witness is a substitution. It makes its lemma's pivot true, unless a pair maps that.
// No variable may be given twice, and those that are not given stay as they are.
type Witness struct {
	// True holds the other literals that it makes true.
	True []cnf.Dense
	// Pairs put the second literal in place of the first. They apply at once and one way, so a swap takes two.
	Pairs [][2]cnf.Dense
}

// spell returns what follows the clause in a step.
func (w Witness) spell(pivot cnf.Dense) []cnf.Dense {
	literals := append([]cnf.Dense{pivot}, w.True...)
	if len(w.Pairs) > 0 {
		literals = append(literals, pivot)
	}
	for _, pair := range w.Pairs {
		literals = append(literals, pair[:]...)
	}
	return literals
}
