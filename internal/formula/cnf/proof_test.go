package cnf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func stepsOf(proof io.Reader) (steps []string, err error) {
	err = NewProofReader(proof).Each(func(step *ProofStep) bool {
		steps = append(steps, fmt.Sprint(step.Deletes, step.Literals))
		return true
	})
	return steps, err
}

// FuzzProofReader holds that what is read is the same after writing it in either form.
func FuzzProofReader(f *testing.F) {
	for _, seed := range []string{"c x\n-2 3\n1 0 d 1 0\n0", "a\x05\x82\x01\x00d\x02\x00a\x00", "d \x00", "2147483647 -2147483647 0\n", "1 2", "1 1 1 2 0\nd 1 0\nd \n\x00a\x02\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, proof []byte) {
		var want []string
		var text, binary []byte
		err := NewProofReader(bytes.NewReader(proof)).Each(func(step *ProofStep) bool {
			want = append(want, fmt.Sprint(step.Deletes, step.Literals))
			text, binary = appendTextStep(text, step, Numbering{}), appendBinaryStep(binary, step, Numbering{})
			return true
		})
		if err != nil && !errors.As(err, new(*ProofError)) {
			t.Fatalf("%q: %v", proof, err)
		}
		for _, written := range [][]byte{text, binary} {
			if got, err := stepsOf(iotest.OneByteReader(bytes.NewReader(written))); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%q holds %v, but %q holds %v: %v", proof, want, written, got, err)
			}
		}
	})
}

func TestACoreHasTheUsersClausesAndNumbers(t *testing.T) {
	formula := mustRead(t, "p cnf 20000 3\n5 -64 5 0\n64 0\n-5 19999 0\n")
	const want = "p cnf 20000 2\n5 -64 5 0\n-5 19999 0\n"
	write := func(numbering Numbering) *bytes.Buffer {
		var out bytes.Buffer
		clean, err := formula.Open()
		if err == nil {
			err = errors.Join(WriteCore(&out, clean, []int{0, 2}, numbering), clean.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
		return &out
	}
	var copied bytes.Buffer
	if err := CopyCore(&copied, write(Numbering{}), formula.Numbering); err != nil || copied.String() != want || write(formula.Numbering).String() != want {
		t.Errorf("copied %q (%v) and wrote %q, want %q", &copied, err, write(formula.Numbering), want)
	}
}

func TestACopyRenumbersWitnessesToo(t *testing.T) {
	formula := mustRead(t, "p cnf 20000 1\n5 64 19999 0\n")
	const want = "5 -64 5 20001 5 5 64 64 5 0\n19999 0\n"
	var copied strings.Builder
	if err := CopyProof(&copied, strings.NewReader("1 -2 1 4 1 1 2 2 1 0\na\x06\x00"), formula.Numbering, true); err != nil || copied.String() != want {
		t.Errorf("copied %q (%v), want %q", &copied, err, want)
	}
}
