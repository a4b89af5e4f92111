package cnf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// CopyProof copies a DRAT proof of a clean copy as a proof of the user's file.
// Text stays text, and binary stays binary unless asText is set.
func CopyProof(w io.Writer, proof io.Reader, numbering Numbering, asText bool) error {
	in := bufio.NewReaderSize(proof, chunkSize)
	head, _ := in.Peek(chunkSize)
	read, encode := readTextProof, appendTextStep
	isBinary := isBinaryProof(head)
	if isBinary {
		if read = readBinaryProof; !asText {
			encode = appendBinaryStep
		}
	}
	if !numbering.IsSparse() && (!isBinary || !asText) {
		_, err := io.Copy(w, in)
		return err
	}
	out := bufio.NewWriterSize(w, chunkSize)
	err := read(in, func(step proofStep) error {
		for i, literal := range step.literals {
			step.literals[i] = numbering.literal(literal)
		}
		_, err := out.Write(encode(out.AvailableBuffer(), step))
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

// proofStep adds or deletes a clause.
type proofStep struct {
	deletes  bool
	literals []int
}

// isBinaryProof has to look past a first d, with which both forms may begin.
func isBinaryProof(head []byte) bool {
	notText := func(b byte) bool { return b == 0 || b >= 0x80 }
	return bytes.HasPrefix(head, []byte("a")) || bytes.HasPrefix(head, []byte("d")) && slices.ContainsFunc(head, notText)
}

func readBinaryProof(in *bufio.Reader, visit func(proofStep) error) error {
	var step proofStep
	for number := 1; ; number++ {
		kind, err := in.ReadByte()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err == nil && kind != 'a' && kind != 'd' {
			err = fmt.Errorf("it begins with %q, not with a or d", kind)
		}
		step = proofStep{kind == 'd', step.literals[:0]}
		for err == nil {
			var code uint64
			if code, err = binary.ReadUvarint(in); err != nil || code == 0 {
				break
			} else if code == 1 || code > math.MaxUint32 {
				err = fmt.Errorf("%d stands for no literal", code)
			}
			step.literals = append(step.literals, int(code>>1)*(1-2*int(code&1)))
		}
		if err != nil {
			return fmt.Errorf("step %d of the proof: %w", number, err)
		}
		if err := visit(step); err != nil {
			return err
		}
	}
}

func readTextProof(in *bufio.Reader, visit func(proofStep) error) error {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, math.MaxInt)
	var step proofStep
	for number := 1; lines.Scan(); number++ {
		for word := range bytes.FieldsSeq(lines.Bytes()) {
			if word[0] == 'c' {
				break
			}
			switch literal, err := strconv.ParseInt(string(word), 10, 32); {
			case string(word) == "d":
				step.deletes = true
			case err != nil:
				return fmt.Errorf("line %d of the proof: %.32q is no literal", number, word)
			case literal != 0:
				step.literals = append(step.literals, int(literal))
			default:
				if err := visit(step); err != nil {
					return err
				}
				step = proofStep{literals: step.literals[:0]}
			}
		}
	}
	if lines.Err() == nil && len(step.literals) > 0 {
		return errors.New("the proof ends in the middle of a step")
	}
	return lines.Err()
}

func appendTextStep(out []byte, step proofStep) []byte {
	if step.deletes {
		out = append(out, "d "...)
	}
	for _, literal := range step.literals {
		out = append(strconv.AppendInt(out, int64(literal), 10), ' ')
	}
	return append(out, "0\n"...)
}

func appendBinaryStep(out []byte, step proofStep) []byte {
	if out = append(out, 'a'); step.deletes {
		out[len(out)-1] = 'd'
	}
	for _, literal := range step.literals {
		out = binary.AppendUvarint(out, uint64(max(2*literal, 1-2*literal)))
	}
	return append(out, 0)
}
