package circuit

// Equal literals are kept in classes, and clauses are written over one representative of
// each. A merge has the clauses of the merged variable rewritten, which can show more
// merges (Downey, Sethi and Tarjan, 1980). A fixed literal is one merged with a constant,
// so the same loop propagates units.

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
	"satfolio/internal/steps"
)

// literal is the Index of a cnf.Dense. Variable 0 is the constant.
type literal = int32

const (
	truth     literal = 0
	falsehood literal = 1
)

// clause says that negated[start:end] are not all true.
type clause struct {
	start, end int32
	waiting    bool
	copy       bool // of another clause, which stands for it
}

// use is a link in a variable's list of clauses.
type use struct{ clause, next int32 }

type closure struct {
	equals  []literal // by variable, a literal nearer to its representative
	refuted bool
	merges  int
	work    int           // literals that may still be visited
	lemmas  *steps.Lemmas // nil unless a proof is wanted
	// sweepWork is the most that a sweep may take.
	sweepWork int

	clauses []clause
	negated []literal
	uses    []use
	first   []int32 // by variable, the head of its uses, counting from 1
	used    []int32 // by variable, how long that list is
	queue   []int32
	table   hashing.Table[int32] // clauses by hash, counting from 1
	entries int
}

// newClosure loads a formula, and merges what its units and binary clauses state.
func newClosure(f *cnf.Clauses, lemmas *steps.Lemmas) *closure {
	c := &closure{
		lemmas: lemmas, sweepWork: mostWork,
		equals: make([]literal, f.Variables+1), first: make([]int32, f.Variables+1), used: make([]int32, f.Variables+1),
		clauses: make([]clause, f.Len()), negated: make([]literal, 0, f.Literals()), uses: make([]use, 0, f.Literals()),
		table: make(hashing.Table[int32], 2<<bits.Len(uint(f.Len()))), work: 10000 + 30*f.Literals(),
	}
	for v := range c.equals {
		c.equals[v] = literal(2 * v)
	}
	for i := range c.clauses {
		start := len(c.negated)
		for _, l := range f.At(i) {
			v := l.Variable()
			c.negated, c.uses = append(c.negated, l.Index()^1), append(c.uses, use{int32(i), c.first[v]})
			c.first[v] = int32(len(c.uses))
			c.used[v]++
		}
		c.clauses[i] = clause{start: int32(start), end: int32(len(c.negated)), waiting: true}
		c.refuted = c.refuted || start == len(c.negated)
	}
	for i := 0; i < len(c.clauses) && !c.refuted; i++ {
		c.visit(int32(i))
		c.settle()
	}
	return c
}

func (c *closure) find(l literal) literal {
	for {
		next := c.equals[l>>1] ^ l&1
		if next == l {
			return l
		}
		c.equals[l>>1] = c.equals[next>>1] ^ (next^l)&1
		l = next
	}
}

func (c *closure) merge(a, b literal) {
	if a, b = c.find(a), c.find(b); a == b {
		return
	}
	c.ruleOut(a, b^1)
	c.ruleOut(a^1, b)
	if a == b^1 {
		c.refuted = true
		return
	}
	if b <= falsehood || a > falsehood && c.used[a>>1] < c.used[b>>1] {
		a, b = b, a
	}
	c.equals[b>>1] = a ^ b&1
	c.merges++
	for at := c.first[b>>1]; at != 0; {
		u, next := &c.uses[at-1], c.uses[at-1].next
		if k := &c.clauses[u.clause]; !k.waiting && !k.copy {
			k.waiting, c.queue = true, append(c.queue, u.clause)
		}
		u.next, c.first[a>>1] = c.first[a>>1], at
		at = next
	}
	c.used[a>>1] += c.used[b>>1]
}

// settle follows merges up until the queue is empty, or the work runs out.
func (c *closure) settle() {
	for len(c.queue) > 0 && c.work > 0 && !c.refuted {
		next := c.queue[len(c.queue)-1]
		c.queue = c.queue[:len(c.queue)-1]
		c.visit(next)
	}
}

// visit rewrites a clause over representatives, and merges what that shows.
func (c *closure) visit(i int32) {
	k := &c.clauses[i]
	c.work -= int(k.end - k.start)
	negated := c.negated[k.start:k.end]
	isNews := c.lemmas != nil && slices.ContainsFunc(negated, func(l literal) bool { return c.find(l) != l })
	if negated = c.normalise(negated); isNews {
		c.ruleOut(negated...)
	}
	k.end, k.waiting = k.start+int32(len(negated)), false
	if len(negated) == 1 {
		c.merge(negated[0], falsehood)
		return
	}
	if slot := c.slot(negated, i); *slot != 0 {
		k.copy = true
	} else if c.entries < len(c.table)*3/4 {
		*slot = i + 1
		c.entries++
	}
	// Two literals that are neither both true nor both false are opposite.
	if len(negated) == 2 && *c.slot([]literal{negated[0] ^ 1, negated[1] ^ 1}, i) != 0 {
		c.merge(negated[0], negated[1]^1)
	}
}

// normalise rewrites a conjunction in place: sorted representatives, each once, or a constant.
func (c *closure) normalise(all []literal) []literal {
	for i, l := range all {
		all[i] = c.find(l)
	}
	slices.Sort(all)
	kept, last := all[:0], truth
	for _, l := range all {
		if l == falsehood || l == last^1 {
			return append(all[:0], falsehood)
		} else if l != last {
			kept, last = append(kept, l), l
		}
	}
	if len(kept) == 0 {
		return append(kept, truth)
	}
	return kept
}

// slot returns that of another clause with these negated literals, or else an empty one.
// Entries are compared by what their clauses say now, so outdated ones do no harm.
func (c *closure) slot(negated []literal, except int32) *int32 {
	var hash uint64
	for _, l := range negated {
		hash = (bits.RotateLeft64(hash, 23) + uint64(l)) * 0x9e3779b97f4a7c15
	}
	return c.table.Find(hash>>32, func(entry int32) bool { return entry-1 != except && slices.Equal(c.live(entry-1), negated) })
}

// live returns the negated literals of a clause, or nil if other clauses or merges imply it.
func (c *closure) live(i int32) []literal {
	if k := &c.clauses[i]; k.end-k.start > 1 && !k.copy {
		return c.negated[k.start:k.end]
	}
	return nil
}
