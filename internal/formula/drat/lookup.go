package drat

// Clauses are found by their literals, in chains that run through the arena.

import (
	"math/bits"
	"slices"
)

// chainOf does not depend on the order.
func (c *clauses) chainOf(set []lit) *ref {
	var sum uint64
	for _, l := range set {
		mixed := uint64(l) * 0x9e3779b97f4a7c15
		sum += (mixed ^ mixed>>32) * 0xbf58476d1ce4e5b9
	}
	return &c.chains[int(sum>>32)&(len(c.chains)-1)]
}

func (c *clauses) link(r ref) {
	chain := c.chainOf(c.literals(r))
	c.arena[r+nextField], *chain = *chain, r
	c.linked++
}

// relink makes new chains, at least two for each clause that it takes.
func (c *clauses) relink(end ref, takes func(ref) bool) {
	const leastBits = 6
	var count uint
	for r := first; r < end; r = c.after(r) {
		if takes(r) {
			count++
		}
	}
	c.chains, c.linked = make([]ref, 2<<max(leastBits, bits.Len(count))), 0
	for r := first; r < end; r = c.after(r) {
		if takes(r) {
			c.link(r)
		}
	}
}

// find returns the link to a suitable clause that has these literals, or one to none.
func (c *clauses) find(set []lit, suits func(ref) bool) (link *ref) {
	c.mark(set, true)
	defer c.mark(set, false)
	isForeign := func(l lit) bool { return !c.marked[l] }
	for link = c.chainOf(set); *link != none; link = &c.arena[*link+nextField] {
		if literals := c.literals(*link); len(literals) == len(set) && !slices.ContainsFunc(literals, isForeign) && suits(*link) {
			break
		}
	}
	return link
}

// take ends the life of a suitable clause that has these literals, and returns it or none.
func (c *clauses) take(set []lit, suits func(ref) bool) ref {
	link := c.find(set, suits)
	r := *link
	if r != none {
		*link = c.arena[r+nextField]
		c.linked--
		c.flip(r, live)
	}
	return r
}
