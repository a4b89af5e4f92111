package structure

// A symmetry can map a literal only to one with the same surroundings. Colour refinement
// (Weisfeiler and Leman, 1968) colours each literal by those of its clauses, round after
// round, so a formula whose literals end up all different has no symmetry.

import (
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
)

// Colours has a hash for each literal, by its Index, beside the sum from which the next is
// made. With 32 bits it is quicker on a large formula, but a few colours are equal by chance.
type Colours[H uint32 | uint64] []struct{ now, sum H }

// NewColours gives all literals the same.
func NewColours[H uint32 | uint64](variables int) Colours[H] { return make(Colours[H], 2*variables+2) }

// Refine does a round, and visits each variable that a clause has. Those that look alike, whatever
// their signs, have the same class. One is signless if it looks like its own negation.
func (c Colours[H]) Refine(f *cnf.Clauses, visit func(class H, signless bool)) {
	for i := range f.Len() {
		clause := f.At(i)
		hash := H(len(clause))
		for _, literal := range clause {
			hash += c[literal.Index()].now
		}
		hash = hashing.Mix(hash)
		for _, literal := range clause {
			c[literal.Index()].sum += hash
		}
	}
	for l := 2; l < len(c); l += 2 {
		if yes, no := &c[l], &c[l+1]; yes.sum != 0 || no.sum != 0 {
			a, b := hashing.Mix(yes.now+yes.sum), hashing.Mix(no.now+no.sum)
			yes.now, yes.sum, no.now, no.sum = hashing.Mix(2*a+b), 0, hashing.Mix(2*b+a), 0
			visit(a+b, a == b)
		}
	}
}

// mostRounds cuts refinement short on long chains, where a round splits off little.
const mostRounds = 6

// unsplit counts the variables whose literals share their colour with another literal.
func unsplit(f *cnf.Clauses) (alike, used int) {
	colours, table := NewColours[uint64](f.Variables), hashing.NewTable(f.Variables)
	classes, shared := make([]uint64, f.Variables+1), make([]bool, f.Variables+1) // by a class's first variable
	for round, known := 0, 0; round < mostRounds; round++ {
		clear(table)
		clear(shared)
		distinct := 0 // colours of literals
		used = 0
		colours.Refine(f, func(class uint64, signless bool) {
			used++
			slot := table.Find(class, func(first int32) bool { return classes[first] == class })
			if *slot != 0 {
				shared[used], shared[*slot] = true, true
				return
			}
			*slot, classes[used], shared[used] = int32(used), class, signless
			if distinct++; !signless {
				distinct++
			}
		})
		if alike = count(shared); alike == 0 || distinct == known {
			break
		}
		known = distinct
	}
	return alike, used
}
