package steps

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
)

// Lemmas are the clauses by which a step's change follows.
type Lemmas struct {
	cnf.Clauses
	// By position: witnesses as a proof spells them, and which lemmas are deletions.
	witnesses map[int][]cnf.Dense
	deletions map[int]bool
}

// NewLemmas returns none yet, for a formula with so many variables.
func NewLemmas(variables int) *Lemmas {
	return &Lemmas{cnf.Clauses{Variables: variables}, map[int][]cnf.Dense{}, map[int]bool{}}
}

// Witness is a substitution, whose pairs put the second literal in place of the first. They apply at
// once and one way, so a swap takes two. It makes its lemma's first literal true, unless a pair maps that.
type Witness [][2]cnf.Dense

// AddWitnessed appends a lemma that need not follow, but keeps a satisfiable formula so.
// Its witness should satisfy the formula and the lemma wherever only the lemma is false.
func (l *Lemmas) AddWitnessed(witness Witness, clause ...cnf.Dense) {
	spelt := []cnf.Dense{clause[0]}
	if len(witness) > 0 {
		spelt = append(spelt, clause[0])
	}
	for _, pair := range witness {
		spelt = append(spelt, pair[:]...)
	}
	l.witnesses[l.Len()] = spelt
	l.Add(clause...)
}

// AddDeletion appends the deletion of an earlier lemma, which later witnesses then need not satisfy.
func (l *Lemmas) AddDeletion(lemma ...cnf.Dense) {
	l.deletions[l.Len()] = true
	l.Add(lemma...)
}

// WriteProof writes a proof that leads from one formula to another, given that the lemmas
// make each new clause follow by propagation. It leaves only the new clauses, so that any
// proof for those can go on from there. Clauses with which both formulas begin cost nothing.
func (l *Lemmas) WriteProof(w io.Writer, before, after *cnf.Clauses) error {
	out, refuted := bufio.NewWriterSize(w, 64<<10), false // keeps its first error for Flush
	write := func(deletes bool, literals []cnf.Dense) {
		if step := (proofs.Step[cnf.Dense]{Deletes: deletes, Literals: literals}); !refuted {
			_, _ = out.Write(step.AppendText(out.AvailableBuffer()))
			refuted = step.IsLast()
		}
	}
	for i := range l.Len() {
		write(l.deletions[i], append(l.At(i), l.witnesses[i]...))
	}
	same := 0
	for same < min(before.Len(), after.Len()) && len(after.At(same)) > 0 && slices.Equal(before.At(same), after.At(same)) {
		same++
	}
	for i := same; i < after.Len(); i++ {
		write(false, after.At(i))
	}
	l.eachRemaining(func(lemma []cnf.Dense) { write(true, lemma) })
	for i := same; i < before.Len(); i++ {
		write(true, before.At(i))
	}
	return out.Flush()
}

// eachRemaining visits the lemmas that are not deleted. A second deletion could take an equal clause of the formula.
func (l *Lemmas) eachRemaining(visit func(lemma []cnf.Dense)) {
	key := func(i int) string {
		spelt, _ := binary.Append(nil, binary.NativeEndian, slices.Sorted(slices.Values(l.At(i)))) // of fixed size
		return string(spelt)
	}
	deleted := map[string]int{}
	for i := range l.deletions {
		deleted[key(i)]++
	}
	for i := range l.Len() {
		switch {
		case l.deletions[i]:
		case len(deleted) > 0 && deleted[key(i)] > 0:
			deleted[key(i)]--
		default:
			visit(l.At(i))
		}
	}
}
