package drat

import (
	"math"
	"slices"
)

// lit is twice a variable, plus one if it is negated. Variables count from 1.
type lit = word

// ref is a clause's position in the arena.
type ref = word

type word uint32

const (
	noLit lit = 0
	none  ref = 0
	first ref = 1
)

func (l lit) not() lit { return l ^ 1 }

func (l lit) variable() word { return l >> 1 }

// A clause is these fields and then its literals, of which the first two are watched.
const (
	placeField = iota // in the proof, or in the formula
	pivotField        // its first literal as it was written
	nextField         // the next clause in its chain
	sizeField         // its size, shifted to make room for the flags
	headerSize
)

const (
	live     word = 1 << iota // added, and not deleted
	used                      // by the final conflict or by a check
	listed                    // for a moment, among the clauses that a witness changes
	flagBits = iota
)

// clauses holds every clause that was ever added, in order.
type clauses struct {
	arena  []word
	mapped []byte // the memory of the arena
	// chains holds the latest of the linked clauses that share the last bits of their hash.
	chains []ref
	linked int
	// By literal: the first clause that holds it, and a mark that is false between calls.
	firstHolder []ref
	marked      []bool
}

func (c *clauses) end() ref { return ref(len(c.arena)) }

func (c *clauses) after(r ref) ref { return r + headerSize + c.arena[r+sizeField]>>flagBits }

func (c *clauses) literals(r ref) []lit { return c.arena[r+headerSize : c.after(r)] }

func (c *clauses) place(r ref) int { return int(c.arena[r+placeField]) }

func (c *clauses) has(r ref, flag word) bool { return c.arena[r+sizeField]&flag != 0 }

func (c *clauses) isLive(r ref) bool { return c.has(r, live) }

func (c *clauses) flip(r ref, flag word) { c.arena[r+sizeField] ^= flag }

// written returns a copy of a clause, with its pivot first and the rest in order.
func (c *clauses) written(r ref) []lit {
	literals := slices.Clone(c.literals(r))
	if at := slices.Index(literals, c.arena[r+pivotField]); at >= 0 {
		literals[0], literals[at] = literals[at], literals[0]
		slices.Sort(literals[1:])
	}
	return literals
}

// asSet drops repeated literals in place, and keeps the order.
func (c *clauses) asSet(literals []lit) (set []lit, isTautology bool) {
	set = literals[:0]
	for _, l := range literals {
		if !c.marked[l] {
			c.marked[l], set, isTautology = true, append(set, l), isTautology || c.marked[l.not()]
		}
	}
	c.mark(set, false)
	return set, isTautology
}

func (c *clauses) mark(set []lit, to bool) {
	for _, l := range set {
		c.marked[l] = to
	}
}

func (c *clauses) store(set []lit, place int) (ref, error) {
	if len(set) > math.MaxUint32>>flagBits {
		return none, errTooLarge
	} else if err := c.reserve(headerSize + len(set)); err != nil {
		return none, err
	}
	if 2*c.linked >= len(c.chains) {
		c.relink(c.end(), c.isLive)
	}
	r, pivot := c.end(), noLit
	if len(set) > 0 {
		pivot = set[0]
	}
	c.arena = append(append(c.arena, word(place), pivot, none, word(len(set))<<flagBits|live), set...)
	c.link(r)
	for _, l := range set {
		if c.firstHolder[l] == none {
			c.firstHolder[l] = r
		}
	}
	return r, nil
}
