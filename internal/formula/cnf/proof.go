package cnf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"strconv"
)

// CopyProof copies a DRAT or DSR proof of a clean copy as a proof of the user's file.
// Text stays text, and binary stays binary unless asText is set.
func CopyProof(w io.Writer, proof io.Reader, numbering Numbering, asText bool) error {
	in, encode := NewProofReader(proof), appendTextStep
	if in.binary && !asText {
		encode = appendBinaryStep
	}
	if !numbering.IsSparse() && (!in.binary || !asText) {
		_, err := io.Copy(w, in.in)
		return err
	}
	out := bufio.NewWriterSize(w, chunkSize) // keeps its first error for Flush
	err := in.Each(func(step *ProofStep) bool {
		_, err := out.Write(encode(out.AvailableBuffer(), step, numbering))
		return err == nil
	})
	return errors.Join(err, out.Flush())
}

func appendTextStep(out []byte, step *ProofStep, numbering Numbering) []byte {
	if step.Deletes {
		out = append(out, "d "...)
	}
	for _, literal := range step.Literals {
		out = append(strconv.AppendInt(out, int64(numbering.Original(int(literal))), 10), ' ')
	}
	return append(out, "0\n"...)
}

func appendBinaryStep(out []byte, step *ProofStep, numbering Numbering) []byte {
	if out = append(out, 'a'); step.Deletes {
		out[len(out)-1] = 'd'
	}
	for _, dense := range step.Literals {
		literal := numbering.Original(int(dense))
		out = binary.AppendUvarint(out, uint64(max(2*literal, 1-2*literal)))
	}
	return append(out, 0)
}
