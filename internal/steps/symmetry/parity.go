package symmetry

// Flipping an even number of a parity constraint's variables keeps it. So the flips that
// keep them all are the solutions of linear equations over GF(2), which elimination
// finds at once, where a graph search runs into dead ends (Cai, Fürer and Immerman 1992).
// In echelon form each flip starts at a variable of its own, which it lets us fix.

import (
	"slices"

	"satfolio/internal/formula/structure"
	"satfolio/internal/steps/gf2"
	"satfolio/internal/steps/symmetry/clauseset"
)

const (
	longestParity = 16
	// The matrix may have this many words, and one for each of the formula's literals.
	matrixWords = 1 << 21
)

// parityFlips returns confirmed flips of variables that occur in parity constraints
// only. Each has its first move first, and the one that starts latest leads.
func (s *search) parityFlips(set *clauseset.Set) (flips []generator) {
	constraints, inParity := parities(set)
	var free []int32 // in order
	column := make([]int32, set.Literals/2)
	outside := func(i int32) bool { return !inParity[i] }
	for _, l := range s.order {
		if !slices.ContainsFunc(set.Holding(l), outside) && !slices.ContainsFunc(set.Holding(l^1), outside) {
			free = append(free, l)
			column[l/2] = int32(len(free))
		}
	}
	words := (len(free) + 63) / 64
	if words*min(len(free), len(constraints)) > matrixWords+set.Size() {
		return nil
	}
	rows, row := make(gf2.Echelon, len(free)), make(gf2.Row, words)
	// A unit of work is four words.
	chargeAdding := func(words int) { s.p.work += (words + 3) / 4 }
	chargeSolving := func(words int) { s.p.work += 1 + words/4 }
	for _, i := range constraints {
		for _, l := range set.At(i) {
			if c := column[l/2] - 1; c >= 0 {
				row.Set(int(c))
			}
		}
		if last := rows.Add(row, 0, chargeAdding); last >= 0 {
			chargeAdding(len(rows[last])) // for keeping it
		}
		if s.p.work += words / 4; s.exhausted() {
			return nil
		}
	}
	for first := len(free) - 1; first >= 0 && !s.exhausted(); first-- {
		if rows[first] != nil {
			continue
		}
		rows.Solve(first, row, chargeSolving)
		s.moves = s.moves[:0]
		for c := first; c < len(free); c++ {
			if row.Has(c) {
				s.moves = append(s.moves, clauseset.Move{From: free[c], To: free[c] ^ 1})
			}
		}
		if s.confirmed() {
			flips = append(flips, slices.Clone(s.moves))
		}
	}
	return flips
}

// parities returns one clause of each parity constraint, and marks all of their clauses.
func parities(set *clauseset.Set) (constraints []int32, inParity []bool) {
	_, inParity = structure.XORs(set.Clauses(), 1, longestParity)
	for i := range int32(set.Len()) {
		// Just one clause of a constraint has no negation after its first literal.
		if inParity[i] && !slices.ContainsFunc(set.At(i)[1:], func(l int32) bool { return l&1 == 1 }) {
			constraints = append(constraints, i)
		}
	}
	return constraints, inParity
}
