package structure

// Each clause over k variables forbids one of their assignments. Where the clauses
// forbid all 2^(k-1) of one parity, they say that the variables sum to the other
// (Soos and Meel, "BIRD", AAAI 2019).

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
)

// XOR says that an odd, or an even, number of its variables is true.
type XOR struct {
	Variables []cnf.Dense // in rising order
	Odd       bool
}

// candidate is an XOR that has some of its clauses. It has a flag for each, from a place on.
type candidate struct {
	flags, missing int32
	odd            bool
}

// XORs returns those of shortest (1 or more) to longest (16 or fewer) variables, and marks the
// clauses that they stand for.
func XORs(c *cnf.Clauses, shortest, longest int) (found []XOR, member []bool) {
	// Most clauses have too few others over their variables, which a count shows cheaply.
	counts, fitting := make([]uint16, 2<<bits.Len(uint(c.Len()))), 0
	counter := func(clause []cnf.Dense) *uint16 { return &counts[hashVariables(clause)&uint64(len(counts)-1)] }
	for i := range c.Len() {
		if clause := c.At(i); len(clause) >= shortest && len(clause) <= longest {
			n := counter(clause)
			*n = min(*n+1, 1<<15)
			fitting++
		}
	}
	var candidates []candidate
	var variables cnf.Clauses // by candidate
	var seen []bool
	table, candidateOf, room := hashing.NewTable(fitting), make([]int32, c.Len()), make([]cnf.Dense, longest)
	for i := range c.Len() {
		clause := c.At(i)
		if len(clause) < shortest || len(clause) > longest || *counter(clause) < 1<<(len(clause)-1) {
			continue
		}
		x, signs, ok := partOf(clause, room)
		if !ok {
			continue
		}
		slot := table.Find(hashing.Mix(hashVariables(clause)), func(entry int32) bool {
			return candidates[entry-1].odd == x.Odd && slices.Equal(variables.At(int(entry-1)), x.Variables)
		})
		if needed := int32(1) << (len(clause) - 1); *slot == 0 {
			candidates, seen = append(candidates, candidate{int32(len(seen)), needed, x.Odd}), append(seen, make([]bool, needed)...)
			variables.Add(x.Variables...)
			*slot = int32(len(candidates))
		}
		candidateOf[i] = *slot
		if k := &candidates[*slot-1]; !seen[k.flags+signs>>1] { // the parity fixes the first sign
			seen[k.flags+signs>>1], k.missing = true, k.missing-1
		}
	}
	member = make([]bool, c.Len())
	for i, entry := range candidateOf {
		member[i] = entry > 0 && candidates[entry-1].missing == 0
	}
	for i, k := range candidates {
		if k.missing == 0 {
			found = append(found, XOR{variables.At(i), k.odd})
		}
	}
	return found, member
}

func hashVariables(clause []cnf.Dense) (hash uint64) {
	for _, literal := range clause {
		hash += hashing.Mix(uint64(literal.Variable()))
	}
	return hash
}

// partOf returns the XOR that has this clause, unless a variable repeats. The signs have a bit for each negation.
func partOf(clause, room []cnf.Dense) (x XOR, signs int32, ok bool) {
	sorted := room[:len(clause)]
	for i, literal := range clause {
		sorted[i] = cnf.Dense(literal.Index())
	}
	slices.Sort(sorted)
	for i, index := range sorted {
		sorted[i], signs = index>>1, signs|int32(index&1)<<i
		if i > 0 && sorted[i] == sorted[i-1] {
			return x, 0, false
		}
	}
	return XOR{sorted, bits.OnesCount32(uint32(signs))%2 == 0}, signs, true
}
