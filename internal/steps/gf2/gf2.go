// Package gf2 solves linear equations modulo 2. Adding one equation to another keeps their
// solutions, and with a bit for each coefficient it takes one instruction for 64 of them.
//
// May import: nothing of ours.
package gf2

import (
	"math/bits"
	"slices"
)

// Row has a bit for each column.
type Row []uint64

// Set makes a coefficient 1.
func (r Row) Set(column int) { r[column>>6] |= 1 << (column & 63) }

// Has reports whether a coefficient is 1.
func (r Row) Has(column int) bool { return r[column>>6]>>(column&63)&1 == 1 }

// Echelon has equations whose sums are 0, each at the index of its last column.
type Echelon []Row

// Add adds earlier rows to one until it ends in a column of its own, which it returns. It drops a row
// that ends below the lowest, and returns -1. It charges for each addition, and leaves the row empty.
func (e Echelon) Add(row Row, lowest int, charge func(words int)) (last int) {
	defer clear(row)
	for word := len(row) - 1; word >= 0; word-- {
		for row[word] != 0 {
			if last = 64*word + bits.Len64(row[word]) - 1; last < lowest {
				return -1
			} else if e[last] == nil {
				e[last] = slices.Clone(row[:word+1])
				return last
			}
			rest := row[:len(e[last])]
			for k, w := range e[last] {
				rest[k] ^= w
			}
			charge(len(rest))
		}
	}
	return -1
}

// Solve finds the solution in which, of the columns that end no equation, only the first is set.
// It charges for each column from there on.
func (e Echelon) Solve(first int, solution Row, charge func(words int)) {
	clear(solution)
	for c := first; c < len(e); c++ {
		var sum uint64
		for k := first / 64; k < len(e[c]); k++ {
			sum ^= e[c][k] & solution[k]
		}
		if c == first || bits.OnesCount64(sum)%2 == 1 {
			solution.Set(c)
		}
		charge(max(0, len(e[c])-first/64))
	}
}
