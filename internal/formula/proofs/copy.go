package proofs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"satfolio/internal/formula/cnf"
)

// Copy copies a DRAT or DSR proof of a clean copy as a proof of the user's file.
// Text stays text, and binary stays binary unless asText is set.
func Copy(w io.Writer, proof io.Reader, numbering cnf.Numbering, asText bool) error {
	in, encode := NewReader(proof), (*Step).AppendText
	if in.binary && !asText {
		encode = (*Step).appendBinary
	}
	if !numbering.IsSparse() && (!in.binary || !asText) {
		_, err := io.Copy(w, in.in)
		return err
	}
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	err := in.Each(func(step *Step) bool {
		_, err := out.Write(encode(step, out.AvailableBuffer(), numbering))
		return err == nil
	})
	return errors.Join(err, out.Flush())
}

// AppendText appends the step's line.
func (s *Step) AppendText(out []byte, numbering cnf.Numbering) []byte {
	if s.Deletes {
		out = append(out, "d "...)
	}
	return cnf.AppendClause(out, s.Literals, numbering)
}

func (s *Step) appendBinary(out []byte, numbering cnf.Numbering) []byte {
	if out = append(out, 'a'); s.Deletes {
		out[len(out)-1] = 'd'
	}
	for _, dense := range s.Literals {
		literal := numbering.Original(int(dense))
		out = binary.AppendUvarint(out, uint64(max(2*literal, 1-2*literal)))
	}
	return append(out, 0)
}
