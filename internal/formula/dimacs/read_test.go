package dimacs

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit/generate"
)

func clausesOf(t testing.TB, f *cnf.Formula) [][]int {
	t.Helper()
	clean, err := f.Reader()
	if err != nil {
		t.Fatal(err)
	}
	clauses := [][]int{}
	if err := clean.Each(func(clause []cnf.Dense) {
		literals := []int{}
		for _, literal := range clause {
			literals = append(literals, int(literal))
		}
		clauses = append(clauses, literals)
	}); err != nil {
		t.Fatal(err)
	}
	return clauses
}

func TestAccepted(t *testing.T) {
	for _, c := range []struct {
		name, text, clauses, warning string
		whole                        bool
	}{
		{"plain", "p cnf 2 2\n1 -2 0\n2 0\n", "[[1 -2] [2]]", "", true},
		{"SATLIB trailer", "p cnf 2 1\n1 2 0\n%\n0\n\n", "[[1 2]]", "", true},
		{"text after the trailer", "p cnf 2 1\n1 2 0\n%\nseed 12\n", "[[1 2]]", "was ignored", true},
		{"stray zero", "p cnf 2 1\n1 2 0\n0\n", "[[1 2]]", "lone 0", true},
		{"declared empty clause", "p cnf 1 2\n1 0\n0\n", "[[1] []]", "", true},
		{"empty clause inside", "p cnf 1 3\n0\n0\n1 0\n", "[[] [1]]", "", true},
		{"classic Mac lines", "c x\rp cnf 2 1\r1 2 0\r", "[[1 2]]", "", true},
		{"CR inside a comment", "c 10%\r20 0\np cnf 2 1\n1 2 0\n", "[[1 2]]", "", true},
		{"signs and leading zeros", "p cnf 2 1\n+1 -02 00\n", "[[1 -2]]", "", true},
		{"comments anywhere", "p cnf 2 1 c why\n1 c more\ncomment\n2 0 cut", "[[1 2]]", "", true},
		{"no-break spaces", "p\u00a0cnf 2 1\n1\u00a02 0\n", "[[1 2]]", "", true},
		{"DOS end mark", "p cnf 2 1\n1 2 0\n\x1a", "[[1 2]]", "", true},
		{"UTF-16 big endian", "\xfe\xff\x001\x00 \x000\x00\n", "[[1]]", "header", false},
		{"no header", "1 2 0\n", "[[1 2]]", "header", false},
		{"more clauses", "p cnf 2 1\n1 0\n2 0\n", "[[1] [2]]", "declares 1 clauses but the file has 2", false},
		{"more variables", "p cnf 1 1\n5 0\n", "[[5]]", "uses 5", true},
		{"last zero missing", "p cnf 2 1\n1 2\n", "[[1 2]]", "no closing 0", false},
		{"the same header twice", "p cnf 2 1\nc x\np  cnf 2 1\n1 2 0\n", "[[1 2]]", "", true},
		{"header without counts", "p cnf c none\n1 2 0\n", "[[1 2]]", "line 1: the header has no counts", false},
		{"zeros on their own lines but the last", "p cnf 2 2\n1 2\n0\n-1\n", "[[1 2] [-1]]", "no closing 0", false},
		{"empty clause inside, miscounted", "p cnf 2 1\n1 0\n0\n2 0\n0\n", "[[1] [] [2] []]", "declares 1", false},
		{"empty clause and a stray zero", "p cnf 1 2\n1 0\n0\n0\n", "[[1] []]", "lone 0", true},
		{"false", "p cnf 0 1\n0\n", "[[]]", "", true},
		{"wrapped clause and a stray zero", "p cnf 2 1\n1\n2 0\n0\n", "[[1 2]]", "lone 0", true},
		{"wrapped, miscounted", "p cnf 4 1\n4 -2\n1 0\n2 0\n", "[[4 -2 1] [2]]", "line 2: this line has no closing 0", false},
		{"wrapped, no header", "2 0\n4 c x\n-2\n1 0\n", "[[2] [4 -2 1]]", "line 2: this line has no closing 0", false},
		{"wrapped at a width", "p cnf\n1 2 0 3\n4 0\n", "[[1 2] [3 4]]", "line 2: this line has no closing 0", false},
		{"wrapped, and the last zero missing", "p cnf 3 2\n1\n2 0\n3\n", "[[1 2] [3]]", "line 4: the last clause has no closing 0", false},
		{"zeros on their own lines, miscounted", "p cnf 3 1\n1\n2\n0\n3\n0\n", "[[1 2] [3]]", "declares 1", false},
		{"one clause and its zero below", "1 2\n0\n", "[[1 2]]", "header", false},
		{"padding of end marks", "p cnf 2 1\n1 2 0\n\x1a\x1a\x1a", "[[1 2]]", "", true},
		{"long comment", "c" + strings.Repeat("9", 3*chunkSize) + "\np cnf 1 1\n1 0\n", "[[1]]", "", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			f, err := Read(iotest.OneByteReader(strings.NewReader(c.text)), Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer f.Close()
			warnings := strings.Join(f.Warnings, "; ")
			if got := fmt.Sprint(clausesOf(t, f)); got != c.clauses || f.Whole != c.whole || !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "") {
				t.Errorf("got %s, whole %v, warnings %q", got, f.Whole, warnings)
			}
			if f.SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(c.text))) {
				t.Error("the hash is not that of the input")
			}
		})
	}
}

func TestRejected(t *testing.T) {
	for _, c := range []struct {
		text, want string
		cutOff     bool
	}{
		{"", "line 1: empty file", true},
		{"c only\n", "line 1: no formula", true},
		{"p cnf 2", `line 1: expected "p cnf`, true},
		{"p cnf 2 1 7\n1 0\n", `line 1: expected "p cnf`, false},
		{"p cnf -2 1\n1 0\n", `line 1: expected "p cnf`, false},
		{"p cnf 2 2\n1 0\n", "line 2: the header declares 2 clauses but the file has 1", true},
		{"p cnf 2 9\n1\n2 0\n-1 0\n", "line 4: the header declares 9 clauses but the file has 2: it looks cut off", true},
		{"p cnf 2 2\n1 0\n2", "line 3: the last clause has no closing 0", true},
		{"p cnf 2 2\n1 0\n-", `line 3: expected a literal or 0, found "-"`, true},
		{"1 2 0\n3 4\n", "line 2: the last clause has no closing 0", true},
		{"p cnf\n", "line 1: no formula", true},
		{"p cnf 2 1\np cnf 2 2\n1 0\n", "line 2: a second header", false},
		{"1 0\n% note\n-1 0\n", "line 3: numbers follow", false},
		{"p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", "line 3: a second header", false},
		{"1 0\np cnf 1 1\n", "line 2: the header comes after", false},
		{"p cnf 2 1\n1 -0 2 0\n", `line 2: expected a literal or 0, found "-0"`, false},
		{"p cnf 2 1\n1 2.0 0\n", `found "2.0"`, false},
		{"p cnf 2 1\n1 cat 2 0\n", `found "cat"`, false},
		{"p cnf 2 1\n1 2 0\n\x00\x00\x00", "line 3", true},
		{"p cnf 1 1\n-9223372036854775808 0\n", "above the limit", false},
		{"h 1 2 0\n", "MaxSAT", false},
		{"PK\x03\x04", "archive of files", false},
	} {
		_, err := Read(strings.NewReader(c.text), Options{})
		var rejection *Error
		if !errors.As(err, &rejection) || !strings.Contains(err.Error(), c.want) || rejection.CutOff != c.cutOff {
			t.Errorf("%q: got %#v, want %q", c.text, err, c.want)
		}
	}
}

func TestTwoReadingsAreRejectedAlsoWhenRelaxed(t *testing.T) {
	const loneZero, unclosed, afterMark = "a lone 0 may be an empty clause", "this line has no closing 0", "numbers follow the mark"
	for text, want := range map[string]string{
		"p cnf 0 0\n0\n":                 "line 2: " + loneZero,
		"p cnf 5 0\n0\n":                 "line 2: " + loneZero,
		"1 0\n0\n":                       "line 2: " + loneZero,
		"p cnf\n1 0 0\n":                 "line 2: " + loneZero,
		"p cnf 2 1\n1 0\n2 0\n0\n":       "line 4: " + loneZero,
		"p cnf 2 9\n1 0\n2 0\n0\n":       "line 4: " + loneZero,
		"p cnf 2 1\n1 0\n0\n0\n":         "line 3: " + loneZero,
		"p cnf 2 2\n1 0 0\n2 0\n":        "line 2: " + loneZero,
		"p cnf 2 1\n1 0\n2 0\n0\n%\n0\n": "line 4: " + loneZero,
		"p cnf 1 3\n1 0\n1\n-1 0\n":      "line 3: " + unclosed,
		"p cnf 1 9\n1\n-1 0\n":           "line 2: " + unclosed,
		"p cnf 1 3\n1 0\n1 c x\n-1 0\n":  "line 3: " + unclosed,
		"p cnf 1 3\n1 0\n1\n-1\n":        "line 3: " + unclosed,
		"p cnf 1 3\n1\n0\n1\n-1\n0\n":    "line 4: " + unclosed,
		"1\n-1\n0\nc end\n":              "line 1: " + unclosed,
		"p cnf 1 2\n1\r-1 0\n":           "line 2: " + unclosed,
		"p cnf 1 1\n1\n-1\n":             "line 2: " + unclosed,
		"p cnf 1 2\n1\n0\n":              "line 2: " + unclosed,
		"1\n-1 0\n":                      "line 1: " + unclosed,
		"p cnf\n1 2\n1 0 -1 0\n":         "line 2: " + unclosed,
		"p cnf 1 1\n1 0\n%\n-1 0\n":      "line 4: " + afterMark,
		"p cnf 1 1\n1 0\n%-1 0\n":        "line 3: " + afterMark,
		"p cnf 1 1\n1 0 % note -1 0\n":   "line 2: " + afterMark,
		"p cnf 1 1\n1 0\n% note\r-1\n":   "line 3: " + afterMark,
		"p cnf 1 1\n1 0\n%\n0\n0\n":      "line 5: " + afterMark,
		"p cnf 1 1\n1 0\n\x1a-1 0\n":     "line 3: " + afterMark,
		"1 0\nc x\r -1 0\n":              "line 2: the numbers after a line end of another kind",
	} {
		for _, relaxed := range []bool{false, true} {
			if _, err := Read(strings.NewReader(text), Options{Relaxed: relaxed}); err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("%q, relaxed %v: got %v, want %q", text, relaxed, err, want)
			}
		}
	}
}

func TestLimitsNameTheirSetting(t *testing.T) {
	for setting, options := range map[string]Options{"--max-unpacked": {MaxBytes: 8}, "--max-variables": {MaxVariables: 2}, "--max-clauses": {MaxClauses: 2}} {
		for _, text := range []string{"p cnf 3 3\n1 0\n2 0\n3 0\n", "1 0\n2 0\n3 0\n"} {
			if _, err := Read(strings.NewReader(text), options); err == nil || !strings.Contains(err.Error(), setting) {
				t.Errorf("%s on %q: %v", setting, text, err)
			}
		}
	}
}

func TestDiskErrorIsNoRejection(t *testing.T) {
	failure := errors.New("input/output error")
	_, err := Read(io.MultiReader(strings.NewReader("p cnf 1 2\n1 0\n"), iotest.ErrReader(failure)), Options{})
	if !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
}

// The formulas span several chunks, so tokens and comments get split everywhere.
func TestLayoutDoesNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gaps := []string{" ", " ", " ", "\t", "\n", "\r\n", "   ", "\nc 1 2 0\n", " c x\n"}
	for seed := range uint64(10) {
		want := generate.Random(seed, 1+int(seed), 20_000, 8000)
		var text strings.Builder
		fmt.Fprintf(&text, "p cnf %d %d\n", want.Variables, len(want.Clauses))
		for _, clause := range want.Clauses {
			for _, literal := range append(slices.Clone(clause), 0) {
				fmt.Fprint(&text, literal, gaps[random.IntN(len(gaps))])
			}
		}
		f, err := Read(strings.NewReader(text.String()), Options{})
		if err != nil {
			t.Fatal(err)
		}
		tidy, _ := Read(bytes.NewReader(want.DIMACS()), Options{})
		if !reflect.DeepEqual(clausesOf(t, f), want.Clauses) || f.Digest != tidy.Digest || !slices.Equal(f.Features, tidy.Features) {
			t.Errorf("seed %d was misread", seed)
		}
		f.Close()
		tidy.Close()
	}
}

func TestALongClauseCountsWhileItIsHeld(t *testing.T) {
	const literals = 1 << 20
	var reserved int64
	f, err := Read(strings.NewReader(strings.Repeat("1 ", literals)+"0\n"), Options{Reserve: func(bytes int64) error { reserved += bytes; return nil }})
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if least := f.Size() + 3*literals; reserved < least {
		t.Errorf("it reserved %d bytes, and holds more than %d", reserved, least)
	}
}
