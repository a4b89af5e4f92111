package proofs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"os"

	"satfolio/internal/formula/cnf"
)

// CopyFile is Copy for a proof in a file.
func CopyFile[C, O cnf.Literal](w io.Writer, path cnf.File[C], back cnf.Map[C, O], asText bool) error {
	file, err := os.Open(string(path))
	if err != nil {
		return err
	}
	defer file.Close()
	return Copy(w, NewReader[C](file), back, asText)
}

// Copy copies a proof of a clean copy as a proof of its original.
// Text stays text, and binary stays binary unless asText is set.
func Copy[C, O cnf.Literal](w io.Writer, proof *Reader[C], back cnf.Map[C, O], asText bool) error {
	encode := (*Step[O]).AppendText
	if proof.binary && !asText {
		encode = (*Step[O]).appendBinary
	}
	if !back.IsSparse() && (!proof.binary || !asText) {
		_, err := io.Copy(w, proof.in)
		return err
	}
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	var original Step[O]
	err := proof.Each(func(step *Step[C]) bool {
		original.Deletes, original.Literals = step.Deletes, back.AppendOriginals(original.Literals[:0], step.Literals)
		_, err := out.Write(encode(&original, out.AvailableBuffer()))
		return err == nil
	})
	return errors.Join(err, out.Flush())
}

// AppendText appends the step's line.
func (s *Step[L]) AppendText(out []byte) []byte {
	if s.Deletes {
		out = append(out, "d "...)
	}
	return cnf.AppendClause(out, s.Literals)
}

func (s *Step[L]) appendBinary(out []byte) []byte {
	if out = append(out, 'a'); s.Deletes {
		out[len(out)-1] = 'd'
	}
	for _, literal := range s.Literals {
		out = binary.AppendUvarint(out, uint64(max(2*int64(literal), 1-2*int64(literal))))
	}
	return append(out, 0)
}
