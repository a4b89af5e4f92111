package proofs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
)

func stepsOf(proof io.Reader) (steps []string, err error) {
	err = NewReader[cnf.Dense](proof).Each(func(step *Step[cnf.Dense]) bool {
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
		err := NewReader[cnf.Dense](bytes.NewReader(proof)).Each(func(step *Step[cnf.Dense]) bool {
			want = append(want, fmt.Sprint(step.Deletes, step.Literals))
			text, binary = step.AppendText(text), step.appendBinary(binary)
			return true
		})
		if err != nil && !errors.As(err, new(*Error)) {
			t.Fatalf("%q: %v", proof, err)
		}
		for _, written := range [][]byte{text, binary} {
			if got, err := stepsOf(iotest.OneByteReader(bytes.NewReader(written))); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
				t.Fatalf("%q holds %v, but %q holds %v: %v", proof, want, written, got, err)
			}
		}
	})
}

func TestACopyRenumbersWitnessesToo(t *testing.T) {
	formula := testkit.Formula(t, []byte("p cnf 20000 1\n5 64 19999 0\n"))
	const want = "5 -64 5 20001 5 5 64 64 5 0\n19999 0\n"
	var copied strings.Builder
	if err := Copy(&copied, NewReader[cnf.Dense](strings.NewReader("1 -2 1 4 1 1 2 2 1 0\na\x06\x00")), formula.Numbering, true); err != nil || copied.String() != want {
		t.Errorf("copied %q (%v), want %q", &copied, err, want)
	}
}

func TestProofsAreCopiedInTheUsersNumbering(t *testing.T) {
	sparse, plain := testkit.Formula(t, []byte("p cnf 20000 1\n5 -64 0\n")).Numbering, cnf.Numbering{Variables: 20}
	for _, c := range []struct {
		proof     string
		numbering cnf.Numbering
		asText    bool
		want      string
	}{
		{"c x\n-2 3\n1 0 d 1 0\n0\n", sparse, false, "-64 20001 5 0\nd 5 0\n0\n"},
		{"a\x05\x02\x00d\x02\x00a\x00", sparse, false, "a\x81\x01\x0a\x00d\x0a\x00a\x00"},
		{"a\x05\x06\x00", sparse, true, "-64 20001 0\n"},
		{"d \x00a\x00", plain, true, "d 16 0\n0\n"},
		{"d \x00a\x00", plain, false, "d \x00a\x00"},
		{"d  1 0\n", plain, true, "d  1 0\n"},
		{"", sparse, true, ""},
		{"a\x05", sparse, false, "step 1 of the proof: the file ends in the middle of it"},
		{"a\x00x", sparse, false, "step 2 of the proof: it begins with 'x', not with a or d"},
		{"1 0\n1 x 0\n", sparse, false, "line 2 of the proof: 'x' is no part of a literal"},
		{"1 2", sparse, false, "line 1 of the proof: the file ends in the middle of it"},
	} {
		var out bytes.Buffer
		if err := Copy(&out, NewReader[cnf.Dense](strings.NewReader(c.proof)), c.numbering, c.asText); err != nil {
			out = *bytes.NewBufferString(err.Error())
		}
		if out.String() != c.want {
			t.Errorf("%q became %q, want %q", c.proof, out.String(), c.want)
		}
	}
}
