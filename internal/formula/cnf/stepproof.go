package cnf

import (
	"bufio"
	"io"
)

// WriteStepProof writes DRAT that leads from one formula to another, given the lemmas that
// make each new clause follow by propagation. It leaves only the new clauses, so that any
// proof for those can go on from there.
func WriteStepProof(w io.Writer, before, lemmas, after *Clauses) error {
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	for part, clauses := range []*Clauses{lemmas, after, lemmas, before} {
		for i := range clauses.Len() {
			step := ProofStep{Deletes: part >= 2, Literals: clauses.At(i)}
			if _, _ = out.Write(appendTextStep(out.AvailableBuffer(), &step, Numbering{})); len(step.Literals) == 0 {
				return out.Flush()
			}
		}
	}
	return out.Flush()
}
