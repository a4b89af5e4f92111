package drat

// A lemma is SR (substitution redundant) if, where it is false, its witness satisfies
// both the lemma and the formula. A model that the lemma excludes thus leads to one that
// it keeps. So the image of each clause under the witness must follow from the formula
// and the lemma's negation.

import (
	"fmt"
	"slices"
)

// Variable 0 stands for the constants in a witness.
const truth, falsehood lit = 0, 1

// witness makes the pivot p, its lemma's first literal, and t1 to tm true, and puts each b in place of its a:
//
//	p c2 … ck  [ p t1 … tm  [ p a1 b1 a2 b2 … ] ]  0
type witness struct{ trueOnes, pairs []lit }

// split takes a lemma apart where its first literal comes for the second and third time.
func split(literals []lit) (clause []lit, w witness) {
	cut := func(part []lit) (before, from []lit) {
		if again := 1 + slices.Index(part[1:], part[0]); again > 0 {
			return part[:again], part[again:]
		}
		return part, nil
	}
	clause, rest := cut(literals)
	if rest != nil {
		if w.trueOnes, rest = cut(rest); rest != nil {
			w.pairs = rest[1:]
		}
	}
	return clause, w
}

// each visits the literals that are replaced. A pair for the pivot comes later, and so prevails.
func (w witness) each(visit func(from, to lit)) {
	for _, l := range w.trueOnes {
		visit(l, truth)
	}
	for i := 0; i+1 < len(w.pairs); i += 2 {
		visit(w.pairs[i], w.pairs[i+1])
	}
}

// flaw says why a witness is malformed, or is empty.
func (c *checker) flaw(w witness) (cause string) {
	if len(w.pairs)%2 != 0 {
		return fmt.Sprintf("the last pair of its witness has only the literal %d", c.number(w.pairs[len(w.pairs)-1]))
	}
	pivot, others := w.trueOnes[0], witness{w.trueOnes[1:], w.pairs}
	if slices.Contains(others.trueOnes, pivot.not()) {
		return fmt.Sprintf("its witness makes both %d and %d true", c.number(pivot), c.number(pivot.not()))
	}
	others.each(func(from, _ lit) {
		if cause == "" && (c.marked[from] || c.marked[from.not()]) {
			cause = fmt.Sprintf("its witness gives the variable %d twice", c.number(from.variable()<<1))
		}
		c.marked[from] = true
	})
	others.each(func(from, _ lit) { c.marked[from] = false })
	return cause
}

// substitution is what the checks of witnesses work with.
type substitution struct {
	witnesses map[ref]witness
	// By literal: its image, which is itself between checks, and the clauses that hold it, in order.
	images  []lit
	holders [][]ref
	changed []ref
}

// index lists the clauses before a lemma, deleted ones too, as they will come back.
func (c *checker) index(lemma ref) {
	c.images, c.holders = make([]lit, len(c.values)), make([][]ref, len(c.values))
	for l := range c.images {
		c.images[l] = lit(l)
	}
	c.relink(lemma, func(ref) bool { return true })
	for r := first; r < lemma; r = c.after(r) {
		for _, l := range c.literals(r) {
			c.holders[l] = append(c.holders[l], r)
		}
	}
}

// checkWitness takes the lemma to be false and propagated.
func (c *checker) checkWitness(lemma ref, w witness) error {
	if c.images == nil { // only earlier lemmas are still to come
		c.index(lemma)
	}
	w.each(func(from, to lit) { c.images[from], c.images[from.not()] = to, to.not() })
	defer w.each(func(from, _ lit) { c.images[from], c.images[from.not()] = from, from.not() })
	for _, r := range c.changedBy(w, lemma) {
		if !c.imageFollows(r) {
			image, _ := c.imageOf(c.written(r))
			return c.refusal(lemma, "%s, but its witness turns %s into %s, which does not follow",
				c.quote(c.written(lemma)), c.quote(c.written(r)), c.quote(image))
		}
	}
	return nil
}

// changedBy returns the lemma, even if the witness leaves it as it is, and once each live
// clause in which the witness replaces a literal with anything but truth.
func (c *checker) changedBy(w witness, lemma ref) []ref {
	c.changed = append(c.changed[:0], lemma)
	w.each(func(from, _ lit) {
		for _, l := range [...]lit{from, from.not()} {
			if c.images[l] == truth || c.images[l] == l {
				continue
			}
			before, _ := slices.BinarySearch(c.holders[l], lemma)
			for _, r := range c.holders[l][:before] {
				if c.has(r, live) && !c.has(r, listed) {
					c.flip(r, listed)
					c.changed = append(c.changed, r)
				}
			}
		}
	})
	for _, r := range c.changed[1:] {
		c.flip(r, listed)
	}
	return c.changed
}

// imageOf returns a buffer that is reused.
func (c *checker) imageOf(literals []lit) (image []lit, isTruth bool) {
	c.buffer = c.buffer[:0]
	for _, l := range literals {
		if to := c.images[l]; to == truth {
			return nil, true
		} else if to != falsehood {
			c.buffer = append(c.buffer, to)
		}
	}
	return c.buffer, false
}

// imageFollows marks what shows the image of a used clause, or the core might have a model.
// The image under a symmetry is most often a live clause, which saves propagating.
func (c *checker) imageFollows(r ref) bool {
	image, isTruth := c.imageOf(c.literals(r))
	if isTruth {
		return true
	}
	if slices.ContainsFunc(image, func(l lit) bool { return c.values[l] == isTrue }) {
		if !c.has(r, used) {
			return true
		}
	} else if same := *c.find(image, c.isLive); same != none {
		if c.has(r, used) {
			c.use(same)
		}
		return true
	}
	defer c.backtrack(len(c.trail))
	return c.refutes(image, noLit)
}
