package cnf

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
)

// AddWitnessed appends a lemma that need not follow, but keeps a satisfiable formula so.
// Its witness should satisfy the formula and the lemma wherever only the lemma is false.
func (c *Clauses) AddWitnessed(witness Witness, clause ...int32) {
	if c.witnesses == nil {
		c.witnesses = map[int][]int32{}
	}
	c.witnesses[c.Len()] = witness.spell(clause[0])
	c.Add(clause...)
}

// AddDeletion appends the deletion of an earlier lemma, which later witnesses then need not satisfy.
func (c *Clauses) AddDeletion(lemma ...int32) {
	if c.deletions == nil {
		c.deletions = map[int]bool{}
	}
	c.deletions[c.Len()] = true
	c.Add(lemma...)
}

// HasWitnesses reports whether a proof from these lemmas is DSR, and not DRAT.
func (c *Clauses) HasWitnesses() bool { return len(c.witnesses) > 0 }

// WriteStepProof writes a proof that leads from one formula to another, given the lemmas that
// make each new clause follow by propagation. It leaves only the new clauses, so that any
// proof for those can go on from there. Clauses with which both formulas begin cost nothing.
func WriteStepProof(w io.Writer, before, lemmas, after *Clauses) error {
	out, refuted := bufio.NewWriterSize(w, chunkSize), false // keeps its first error for Flush
	write := func(deletes bool, literals []int32) {
		if step := (ProofStep{Deletes: deletes, Literals: literals}); !refuted {
			_, _ = out.Write(appendTextStep(out.AvailableBuffer(), &step, Numbering{}))
			refuted = step.IsLast()
		}
	}
	for i := range lemmas.Len() {
		write(lemmas.deletions[i], append(lemmas.At(i), lemmas.witnesses[i]...))
	}
	same := 0
	for same < min(before.Len(), after.Len()) && len(after.At(same)) > 0 && slices.Equal(before.At(same), after.At(same)) {
		same++
	}
	for i := same; i < after.Len(); i++ {
		write(false, after.At(i))
	}
	lemmas.eachRemaining(func(lemma []int32) { write(true, lemma) })
	for i := same; i < before.Len(); i++ {
		write(true, before.At(i))
	}
	return out.Flush()
}

// eachRemaining visits the lemmas that are not deleted. A second deletion could take an equal clause of the formula.
func (c *Clauses) eachRemaining(visit func(lemma []int32)) {
	key := func(i int) string {
		spelt, _ := binary.Append(nil, binary.NativeEndian, slices.Sorted(slices.Values(c.At(i)))) // of fixed size
		return string(spelt)
	}
	deleted := map[string]int{}
	for i := range c.deletions {
		deleted[key(i)]++
	}
	for i := range c.Len() {
		switch {
		case c.deletions[i]:
		case len(deleted) > 0 && deleted[key(i)] > 0:
			deleted[key(i)]--
		default:
			visit(c.At(i))
		}
	}
}
