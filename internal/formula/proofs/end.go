package proofs

import (
	"bytes"
	"io"
	"slices"
)

// HasEmptyClauseAtEnd looks near the end of a proof for the step that concludes it.
// A proof without it may be whole too, but it takes a checker to tell.
func HasEmptyClauseAtEnd(proof io.ReaderAt, size int64) bool {
	const near = 64 << 10 // some solvers go on to delete clauses
	from := max(0, size-near)
	tail := make([]byte, size-from)
	if n, _ := proof.ReadAt(tail, from); n < len(tail) {
		return false
	}
	if slices.Contains(tail, 0) {
		return bytes.Contains(tail, []byte("\x00a\x00")) || from == 0 && bytes.HasPrefix(tail, []byte("a\x00"))
	}
	stepEnded := from == 0
	for line := range bytes.Lines(tail) {
		if from > 0 { // the first line may be a part of one
			from = 0
			continue
		} else if bytes.HasPrefix(line, []byte("c")) {
			continue
		}
		for word := range bytes.FieldsSeq(line) {
			isZero := string(word) == "0"
			if isZero && stepEnded {
				return true
			}
			stepEnded = isZero
		}
	}
	return false
}
