package symmetry

// Flipping an even number of a parity constraint's variables keeps it. So the flips that
// keep them all are the solutions of linear equations over GF(2), which elimination
// finds at once, where a graph search runs into dead ends (Cai, Fürer and Immerman 1992).
// In echelon form each flip starts at a variable of its own, which it lets us fix.

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/structure"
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
	rows, row := make(echelon, len(free)), make([]uint64, words)
	for _, i := range constraints {
		for _, l := range set.At(i) {
			if c := column[l/2] - 1; c >= 0 {
				row[c/64] |= 1 << (c % 64)
			}
		}
		if s.p.work += rows.add(row); s.exhausted() {
			return nil
		}
	}
	for first := len(free) - 1; first >= 0 && !s.exhausted(); first-- {
		if rows[first] != nil {
			continue
		}
		columns, work := rows.solve(first, row)
		s.p.work, s.moves = s.p.work+work, s.moves[:0]
		for _, c := range columns {
			s.moves = append(s.moves, clauseset.Move{From: free[c], To: free[c] ^ 1})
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

// echelon has equations as bit sets, each at the index of its last column.
// Its methods count a unit of work for four words.
type echelon [][]uint64

// add reduces an equation and keeps what is left. It leaves the row empty.
func (e echelon) add(row []uint64) (work int) {
	for word := len(row) - 1; word >= 0; word-- {
		for row[word] != 0 {
			last := 64*word + bits.Len64(row[word]) - 1
			if e[last] == nil {
				e[last] = slices.Clone(row[:word+1])
			}
			for k, w := range e[last] {
				row[k] ^= w
			}
			work += 1 + word/4
		}
	}
	return work + len(row)/4
}

// solve returns the columns of the solution in which, of those that end no equation,
// only the first is set.
func (e echelon) solve(first int, scratch []uint64) (columns []int, work int) {
	clear(scratch)
	for c := first; c < len(e); c++ {
		var sum uint64
		for k := first / 64; k < len(e[c]); k++ {
			sum ^= e[c][k] & scratch[k]
		}
		if c == first || bits.OnesCount64(sum)%2 == 1 {
			scratch[c/64] |= 1 << (c % 64)
			columns = append(columns, c)
		}
		work += 1 + max(0, len(e[c])-first/64)/4
	}
	return columns, work
}
