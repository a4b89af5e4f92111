package claim

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/drat"
	"satfolio/internal/testkit"
)

const (
	// twoModels has "1 -2 -3 4" and "-1 2 -3 4".
	twoModels = "p cnf 4 4\n1 2 0\n-1 -2 0\n-3 0\n3 4 0\n"
	square    = "p cnf 4 4\n2 4 0\n2 -4 0\n-2 4 0\n-2 -4 0\n"
	// plain is refuted by unit propagation.
	plain = "p cnf 2 3\n2 0\n-2 1 0\n-1 0\n"

	verified, refused, undecided = "verified: ", "refused: ", "undecided: "
)

func outcome(t *testing.T, formula string, file io.Reader) string {
	t.Helper()
	found, err := Check(testkit.Formula(t, []byte(formula)), file, new(drat.Progress))
	if errors.As(err, new(*answer.Refusal)) {
		return refused + err.Error()
	} else if err != nil {
		return undecided + err.Error()
	}
	return verified + found.What
}

// expect takes files by the words that their outcome must have.
func expect(t *testing.T, formula, kind string, cases map[string][]string) {
	t.Helper()
	for words, files := range cases {
		for _, file := range files {
			got := outcome(t, formula, iotest.HalfReader(strings.NewReader(file)))
			if !strings.HasPrefix(got, kind) || !strings.Contains(got, words) {
				t.Errorf("%.200q: want %s%s, got %s", file, kind, words, got)
			}
		}
	}
}

// records writes text like "a 1 -2 0" in binary.
func records(text string) string {
	var out []byte
	for _, word := range strings.Fields(text) {
		digits, negative := strings.CutPrefix(word, "-")
		if digits[0] > '9' {
			out = append(out, word...)
			continue
		}
		var number uint64
		for _, digit := range digits {
			number = 10*number + uint64(digit-'0')
		}
		if number *= 2; negative {
			number++
		}
		out = binary.AppendUvarint(out, number)
	}
	return string(out)
}

func TestModelsAreFoundWhereverTheyStand(t *testing.T) {
	long := strings.Repeat("1 2 0\n", 50_000)
	expect(t, twoModels, verified, map[string][]string{
		"a model": {
			"v 1 -2 -3 4",
			"s SATISFIABLE\r\nv 1 -2\r\nc between\r\nv -3 4 0\r\nv 0\r\n",
			"s SATISFIABLE\nv 1 -2 0\nv -3 4 0\n",
			"a solver, version 2\ndone\n12 restarts\np cnf 4 4\no 0\ns SATISFIABLE\nv 1 -2 -3 4 0\n",
			"\x1b[1ms \x1b[32mSATISFIABLE\x1b[0m\n\x1b[2mv 1 -2 -3 4 0\x1b[0m",
			"WARNING\nSATISFIABLE\nSAT\n1 -2 -3 4 0\n3 s in all\n",
			"sat\n1 -2 -3 4\n",
			"v" + strings.Repeat(" 1", 100_000) + " -2 -3 4 0",
			long + "s SATISFIABLE\nv 1 -2 -3 4 0\n" + long,
			"0\n" + long + "v 1 -2 -3 4 0\n",
			"c x\n" + records("a 5 1 0 d 5 1 0") + "c y\n" + records("a 1 2 0") + "s SATISFIABLE\nv 1 -2 -3 4 0\n",
			"o 1 1 2 0\nf 1 1 2 0\ns SATISFIABLE\nv 1 -2 -3 4 0\n",
		},
		"2 models": {
			"v 1 -2 -3 4 0\nv -1 2 -3 4 0\ns SATISFIABLE\n",
			"s SATISFIABLE\nv 1 -2 -3 4\ns SATISFIABLE\nv -1 2 -3 4\ns SOLUTIONS 2\n",
			"SAT\n1 -2 -3 4 0\nSAT\n-1 2 -3 4 0\n",
		},
		"a model, but not that there are no more": {"s SATISFIABLE\nv 1 -2 -3 4 0\ns UNSATISFIABLE\n"},
	})
	expect(t, "p cnf 0 0\n", verified, map[string][]string{"a model": {"s SATISFIABLE\n", "s SATISFIABLE\nv 0\n", "SAT\n 0\n"}})
}

func TestEveryFalseModelIsRefused(t *testing.T) {
	expect(t, twoModels, refused, map[string][]string{
		"its model does not satisfy clause 4": {"v 1 -2 -3 0", "banner\nSAT\n1 -2 -3 -4 0\n"},
		"its model does not satisfy clause 1": {"s SATISFIABLE\nv 0\n"},
		"model 1 of 2 does not":               {"v 1 2 -3 4 0\nv -1 2 -3 4 0\n", "s SATISFIABLE\nv 1 -2 0\ns SATISFIABLE\nv -3 4 0\n"},
		"model 2 of 3 does not":               {"v 1 -2 -3 4 0 1 -2 0 -1 2 -3 4 0\n"},
		"model 2 of 2 does not":               {"SAT\n1 -2 -3 4 0\n1 2 -3 4 0\n", "s SATISFIABLE\nv 1 -2 -3 4 0\ns SATISFIABLE\nv 4"},
		"both true and false":                 {"v 1 -2 -3 4 -1 0"},
		"no literal of the formula":           {"v 1 -2 -3 4 5 0", "v -2147483648 0", "v 99999999999 0"},
		"both a model and UNSATISFIABLE": {
			"s UNSATISFIABLE\nv 1 -2 -3 4 0\n", "v 1 -2 -3 4 0\ns UNSATISFIABLE\n", "s SATISFIABLE\ns UNSATISFIABLE\n",
		},
	})
	for _, formula := range []string{plain, square} {
		expect(t, formula, refused, map[string][]string{"its model does not": {
			"hello\ns SATISFIABLE\nv 1 2 0\n", "2 0\n0\ns SATISFIABLE\nv 1 2 0\n", records("a 2 0 a 0") + "v 1 2 0\n", "x\nSAT\n1 2 0\n",
		}})
	}
}

func TestProofsAreFoundAmongOtherLines(t *testing.T) {
	expect(t, square, verified, map[string][]string{"a DRAT proof": {
		"2 0", "2 0 0\n", "2\n0\n", "d 1 0\n2 0\n0\nand then anything",
		"%RUPD32 4 4\n2 0\n",
		"a banner\ns UNSATISFIABLE\n2 0\n0\n",
		records("a 2 0"), records("d 5 0 a 2 0"), "2 2 2 0\n", "2 4 2 -4 0\n2 2 0\n",
		"d 1 3 0\n" + records("d 5 -49 5 59 0 a 5 -57 0 a 2 0") + "s UNSATISFIABLE\n",
		"c x\n\n" + records("a 2 4 5 0") + "c y\n" + records("a 2 0 a 0") + "s UNSATISFIABLE\n",
	}})
	expect(t, square, verified, map[string][]string{"a DSR proof": {
		"2 2 2 4 -4 0\n", "2 2 1 0\n0\n", records("a 2 2 1 0"), "1 3 1 1 1 3 3 1 0\n" + records("a 2 0"),
	}})
	expect(t, plain, verified, map[string][]string{"unit propagation alone": {"0\n", "1 0\n", "s UNSATISFIABLE\n", "WARNING\nUNSATISFIABLE\n", records("a 0")}})
	expect(t, "p cnf 1 2\n1 0\n0\n", verified, map[string][]string{"the empty clause": {""}})
	expect(t, square, refused, map[string][]string{
		"line 5 of the proof adds the empty clause": {"c x\n\n2 4 0\ns UNSATISFIABLE\n0\n", "%RUPD32\nc\nc\nc\n0\n"},
		"step 2 of the proof adds the empty clause": {"c x\n" + records("a 2 4 0") + "c y\n" + records("a 0")},
		"ends before":    {"2 1 0\n", "2 4 0\nd 2 4 0\ns UNSATISFIABLE\n"},
		"ends before it": {"1 1 3 0\n1 3 1 3 0\n"},
		"ends in":        {"2 1 0\n2 "},
	})
}

func TestWhatCannotBeReadIsNeitherVerifiedNorRefused(t *testing.T) {
	unreadable := map[string][]string{
		"neither a proof nor a solution": {"", "\n", "c a comment\n", "Killed\n", "aborted\n", "double free or corruption\n", "assertion ‘x’ failed"},
		"gave up":                        {"s UNKNOWN\n", "INDET\n", "3 1 0\ns UNKNOWN\n"},
		"no model to check":              {"s SATISFIABLE\n", "banner\nSATISFIABLE\n"},
		"no number":                      {"s SATISFIABLE\nv x1 -x2\n"},
		"looks like a model":             {"1 2 -3 4 0\n", "1 2\n-3 4 0\n-1 2 3 4 0\n", "s SATISFIABLE\n1 2 -3 4 0\n"},
		"no whole step":                  {"1 2 -3 4\n", "139\n"},
		"line 2 of the proof":            {"3 1 0\nKilled\n"},
		"no plain DRAT or DSR":           {"exit code\n0\n"},
		"an LRAT proof":                  {"5 2 0 1 2 0\n6 0 5 3 4 0\n", "c x\n4 d 0\n", "5 0 1 2 3 0", "5 2 0 1 2 0\n5 d 1 2 0\n6 0 5"},
		"binary LRAT":                    {records("a 5 2 0 1 2 0 d 1 2 0 a 6 0 5 3 4 0")},
		"a FRAT proof":                   {"o 1 2 4 0\na 5 2 0 l 1 2 0\n", "a 5 2 0\n"},
		"binary FRAT":                    {records("o 1 2 4 0 a 5 2 0 l 1 2 0 f 1 2 4 0"), records("a 5 2 0 l 1 2 0 f 5 2 0")},
		"TraceCheck":                     {"1 2 4 0 0\n2 2 -4 0 0\n", "5 * 1 2 0\n"},
		"VeriPB":                         {"pseudo-Boolean proof version 2.0\nf 4\n"},
		"a formula":                      {"c x\n" + square},
		"JSON":                           {"{\n \"Value\": [\n1, 2\n]}"},
		"a zip archive":                  {"PK\x03\x04\x00\x00\n0\n"},
		"a 7z archive":                   {"7z\xbc\xaf\x27\x1c\x00\x04"},
		"a tar archive":                  {"c.drat" + strings.Repeat("\x00", 251) + "ustar\x00\n0\n"},
		"binary data":                    {"\x7fELF\x02\x00\nv 1 0\n"},
		"zstd window is above":           {"\x28\xb5\x2f\xfd\x00\xa0\x11\x00\x000\n"},
		"lzma window is above":           {"\x5d\x00\x00\x00\x10" + strings.Repeat("\xff", 8) + "\x00\x18"},
		"gzip":                           {"\x1f\x8b and no more"},
	}
	expect(t, plain, undecided, unreadable)
	expect(t, square, undecided, unreadable)
	expect(t, square, undecided, map[string][]string{
		"no proof to check":                          {"s UNSATISFIABLE\n", "UNSAT\n", "banner\nUNSATISFIABLE\n"},
		"of the proof: the last pair of its witness": {"1 3 1 1 4 0\n0\n", records("a 1 -3 1 1 1 3 3 1 4 0 a 0")},
	})
	broken := io.MultiReader(strings.NewReader("v 1 -2 -3 4 0\n"), iotest.ErrReader(errors.New("bad disk")))
	if got := outcome(t, twoModels, broken); got != undecided+"bad disk" {
		t.Error(got)
	}
}

func TestDoubt(t *testing.T) {
	for proof, want := range map[string]string{
		"":                                 "",
		"2 0\nd 2 4 0\n0\nthe end":         "",
		records("a 2 0 a 0"):               "",
		strings.Repeat("-10 -2 0\n", 9999): "",
		"2 0\n1":                           "ends in the middle",
		"forged":                           "line 1",
		"5 2 0 1 2 0\n":                    "LRAT",
		records("o 1 2 4 0"):               "FRAT",
	} {
		err := Doubt(testkit.Write(t, filepath.Join(t.TempDir(), "proof"), []byte(proof)))
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q: want %q, got %v", proof, want, err)
		}
	}
}

// FuzzCheck holds that no file verifies a claim that is false.
func FuzzCheck(f *testing.F) {
	for _, seed := range []string{"v 1 -2 -3 4 0\n0\n", "2 0\nSAT\n2 4 0", records("a 2 0") + "v 2", "5 2 0 1 2 0\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		for formula, impossible := range map[string]string{twoModels: "proof", square: "model"} {
			if got := outcome(t, formula, bytes.NewReader(file)); strings.HasPrefix(got, verified) && strings.Contains(got, impossible) {
				t.Fatalf("%q: %s", file, got)
			}
		}
	})
}
