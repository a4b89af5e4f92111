package structure

// Each clause over k variables forbids one of their assignments. Where the clauses
// forbid all 2^(k-1) of one parity, they say that the variables sum to the other
// (Soos and Meel, "BIRD", AAAI 2019).

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/cnf"
)

// longestXOR is the most variables whose clauses fit the bits of a word.
const longestXOR = 7

// XOR says that an odd, or an even, number of its variables is true.
type XOR struct {
	variables [longestXOR]cnf.Dense
	length    uint8
	Odd       bool
}

// Variables returns them in rising order.
func (x *XOR) Variables() []cnf.Dense { return x.variables[:x.length] }

// XORs returns those of shortest (1 or more) to 7 variables, and marks the clauses
// that they stand for.
func XORs(c *cnf.Clauses, shortest int) (found []XOR, member []bool) {
	// Most clauses have too few others over their variables, which a count shows cheaply.
	counts, fitting := make([]uint8, 2<<bits.Len(uint(c.Len()))), 0
	counter := func(clause []cnf.Dense) *uint8 { return &counts[hashVariables(clause)&uint64(len(counts)-1)] }
	for i := range c.Len() {
		if clause := c.At(i); len(clause) >= shortest && len(clause) <= longestXOR {
			n := counter(clause)
			*n = min(*n+1, 1<<(longestXOR-1))
			fitting++
		}
	}
	var candidates []XOR
	var seen []uint64 // by candidate, a bit for each of its clauses
	table, candidateOf := newSlots(fitting), make([]int32, c.Len())
	for i := range c.Len() {
		clause := c.At(i)
		if len(clause) < shortest || len(clause) > longestXOR || *counter(clause) < 1<<(len(clause)-1) {
			continue
		}
		x, signs, ok := partOf(clause)
		if !ok {
			continue
		}
		slot := table.find(hashVariables(clause), func(entry int32) bool { return candidates[entry-1] == x })
		if *slot == 0 {
			candidates, seen = append(candidates, x), append(seen, 0)
			*slot = int32(len(seen))
		}
		candidateOf[i] = *slot
		seen[*slot-1] |= 1 << (signs >> 1) // the parity fixes the first sign
	}
	whole := func(k int32) bool { return bits.OnesCount64(seen[k]) == 1<<(candidates[k].length-1) }
	member = make([]bool, c.Len())
	for i, entry := range candidateOf {
		member[i] = entry > 0 && whole(entry-1)
	}
	found = candidates[:0]
	for k, x := range candidates {
		if whole(int32(k)) {
			found = append(found, x)
		}
	}
	return found, member
}

func hashVariables(clause []cnf.Dense) (hash uint64) {
	for _, literal := range clause {
		hash += Mix(uint64(literal.Variable()))
	}
	return hash
}

// partOf returns the XOR that has this clause, unless a variable repeats.
func partOf(clause []cnf.Dense) (x XOR, signs uint, ok bool) {
	x.length = uint8(len(clause))
	sorted := x.Variables()
	for i, literal := range clause {
		sorted[i] = cnf.Dense(literal.Index())
	}
	slices.Sort(sorted)
	for i, p := range sorted {
		sorted[i], signs = p>>1, signs|uint(p&1)<<i
		if i > 0 && sorted[i] == sorted[i-1] {
			return x, 0, false
		}
	}
	x.Odd = bits.OnesCount(signs)%2 == 0
	return x, signs, true
}
