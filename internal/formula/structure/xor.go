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
	const mostCounted = 128
	counts, hashes, fitting := make([]uint8, 2<<bits.Len(uint(c.Len()))), make([]uint32, c.Len()), 0
	counter := func(i int) *uint8 { return &counts[int(hashes[i])&(len(counts)-1)] }
	for i := range c.Len() {
		if clause := c.At(i); len(clause) >= shortest && len(clause) <= longest {
			for _, literal := range clause {
				hashes[i] += hashing.Mix(uint32(literal.Variable()))
			}
			*counter(i) = min(*counter(i)+1, mostCounted)
			fitting++
		}
	}
	var candidates []candidate
	var variables cnf.Clauses // by candidate
	var seen []bool
	table, candidateOf, room := hashing.NewTable(fitting), make([]int32, c.Len()), make([]cnf.Dense, longest)
	for i := range c.Len() {
		clause := c.At(i)
		if len(clause) < shortest || len(clause) > longest || int(*counter(i)) < min(1<<(len(clause)-1), mostCounted) {
			continue
		}
		x, signs, ok := partOf(clause, room)
		if !ok {
			continue
		}
		slot := table.Find(uint64(hashes[i]), func(entry int32) bool {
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
