package cnf

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func mustRead(t testing.TB, text string) *Formula {
	t.Helper()
	f, err := Read(strings.NewReader(text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Close)
	return f
}

func TestSparseFormulasGetDenseNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"p cnf 120000000 2\n120000000 -7 0\n1048576 7 0\n": "[[3 -1] [2 1]]",
		"p cnf 50000 1\n9 -4 0\n":                          "[[2 -1]]",
		"20000 0\n":                                        "[[1]]",
		"p cnf 9000 1\n9000 -4 0\n":                        "[[9000 -4]]",
	} {
		f := mustRead(t, text)
		again := mustRead(t, cleanText(t, f))
		if got := fmt.Sprint(clausesOf(t, f)); got != want || again.Digest != f.Digest || fmt.Sprint(again.Features) != fmt.Sprint(f.Features) {
			t.Errorf("%q reads as %s, want %s", text, got, want)
		}
	}
}

func cleanText(t testing.TB, f *Formula) string {
	t.Helper()
	text := make([]byte, f.size)
	if _, err := f.clean.ReadAt(text, 0); err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestSolutionsAreInTheUsersNumbering(t *testing.T) {
	var secondIsTrue Model
	secondIsTrue.Set(2)
	solution := func(text string) string {
		var out strings.Builder
		if err := WriteAnswer(&out, true, secondIsTrue, mustRead(t, text).Numbering); err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(out.String(), "\nv", "")
	}
	if got := solution("p cnf 120000000 1\n7 90000000 0\n"); got != "s SATISFIABLE -7 90000000 0\n" {
		t.Errorf("got %.200q", got)
	}
	want := "s SATISFIABLE"
	for variable := 1; variable <= 12_000; variable++ {
		want += fmt.Sprint(" -", variable)
	}
	if got := solution("p cnf 12000 1\n7 11000 0\n"); got != strings.Replace(want, "-11000", "11000", 1)+" 0\n" {
		t.Errorf("not every variable is listed once, in order: %.200q", got)
	}
}

func TestProofsAreCopiedInTheUsersNumbering(t *testing.T) {
	sparse, plain := mustRead(t, "p cnf 20000 1\n5 -64 0\n").Numbering, Numbering{Variables: 20}
	for _, c := range []struct {
		proof     string
		numbering Numbering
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
		if err := CopyProof(&out, strings.NewReader(c.proof), c.numbering, c.asText); err != nil {
			out = *bytes.NewBufferString(err.Error())
		}
		if out.String() != c.want {
			t.Errorf("%q became %q, want %q", c.proof, out.String(), c.want)
		}
	}
}
