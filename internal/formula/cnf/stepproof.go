package cnf

import (
	"bufio"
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

// HasWitnesses reports whether a proof from these lemmas is DSR, and not DRAT.
func (c *Clauses) HasWitnesses() bool { return len(c.witnesses) > 0 }

// WriteStepProof writes a proof that leads from one formula to another, given the lemmas that
// make each new clause follow by propagation. It leaves only the new clauses, so that any
// proof for those can go on from there. Clauses with which both formulas begin cost nothing.
func WriteStepProof(w io.Writer, before, lemmas, after *Clauses) error {
	same := 0
	for same < min(before.Len(), after.Len()) && len(after.At(same)) > 0 && slices.Equal(before.At(same), after.At(same)) {
		same++
	}
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	for _, part := range []struct {
		clauses *Clauses
		from    int
		deletes bool
	}{{lemmas, 0, false}, {after, same, false}, {lemmas, 0, true}, {before, same, true}} {
		for i := part.from; i < part.clauses.Len(); i++ {
			step := ProofStep{Deletes: part.deletes, Literals: part.clauses.At(i)}
			if !step.Deletes {
				step.Literals = append(step.Literals, part.clauses.witnesses[i]...)
			}
			if _, _ = out.Write(appendTextStep(out.AvailableBuffer(), &step, Numbering{})); len(step.Literals) == 0 {
				return out.Flush()
			}
		}
	}
	return out.Flush()
}
