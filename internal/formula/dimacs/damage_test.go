package dimacs

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"satfolio/internal/testkit/generate"
)

// naiveRead takes every number outside headers and comments, and ends a clause
// at each 0 and at the end.
func naiveRead(text string) (clauses [][]int) {
	var open []int
	for line := range strings.Lines(text) {
		for _, word := range strings.Fields(strings.NewReplacer("%", " ", "\x1a", " ").Replace(line)) {
			literal, err := strconv.Atoi(word)
			if err != nil {
				break
			} else if literal != 0 {
				open = append(open, literal)
			} else {
				clauses, open = append(clauses, open), nil
			}
		}
	}
	if open != nil {
		clauses = append(clauses, open)
	}
	return clauses
}

func nonEmpty(clauses [][]int) string {
	return fmt.Sprint(slices.DeleteFunc(slices.Clone(clauses), func(clause []int) bool { return len(clause) == 0 }))
}

// A damage changes the lines of a file, of which the first is the header.
type damage func(lines []string, random *rand.Rand) []string

func insertAnywhere(marks ...string) damage {
	return func(lines []string, random *rand.Rand) []string {
		return slices.Insert(lines, 1+random.IntN(len(lines)), marks[random.IntN(len(marks))])
	}
}

var damages = map[string]damage{
	"count": func(lines []string, random *rand.Rand) []string {
		lines[0] = fmt.Sprintf("p cnf %d %d", random.IntN(5), random.IntN(len(lines)+2))
		return lines
	},
	"no count": func(lines []string, random *rand.Rand) []string {
		lines[0] = []string{"p cnf", "c"}[random.IntN(2)]
		return lines
	},
	"terminator": func(lines []string, random *rand.Rand) []string {
		at := random.IntN(len(lines))
		if at > 0 {
			lines[at] = strings.TrimSuffix(lines[at], " 0")
		}
		return lines
	},
	"stray zero": func(lines []string, _ *rand.Rand) []string { return append(lines, "0") },
	"trailer":    func(lines []string, _ *rand.Rand) []string { return append(lines, "%", "0") },
	"end mark":   insertAnywhere("%", "\x1a"),
	"header": func(lines []string, random *rand.Rand) []string {
		return insertAnywhere(lines[0])(lines, random)
	},
}

func isAboutClauseCount(warning string) bool {
	return strings.Contains(warning, "header") && !strings.Contains(warning, "variables")
}

func TestDamagedFilesAreReadRightlyOrRejected(t *testing.T) {
	random, kinds := rand.New(rand.NewPCG(1, 0)), slices.Sorted(maps.Keys(damages))
	accepted := map[string]int{}
	for seed := range uint64(20_000) {
		original := generate.Random(seed, 1+random.IntN(2), 3, 1+random.IntN(6))
		if random.IntN(4) == 0 {
			original.Clauses[random.IntN(len(original.Clauses))] = nil
		}
		lines, done := strings.Split(strings.TrimSpace(string(original.DIMACS())), "\n"), []string{}
		for range 1 + random.IntN(3) {
			done = append(done, kinds[random.IntN(len(kinds))])
			lines = damages[done[len(done)-1]](lines, random)
		}
		text := strings.Join(lines, "\n") + "\n"
		f, err := Read(strings.NewReader(text), Options{Relaxed: seed%2 == 0})
		if errors.As(err, new(*Error)) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		read := generate.Formula{Variables: 3, Clauses: clausesOf(t, f)}
		f.Close()
		accepted[done[0]]++
		naive := naiveRead(text)
		if nonEmpty(read.Clauses) != nonEmpty(naive) {
			t.Fatalf("%q reads as %v, but has %v", text, read.Clauses, naive)
		}
		// A changed count, or damages that cancel out, can leave a count that fits another formula.
		if (len(done) > 1 || done[0] == "count") && !slices.ContainsFunc(f.Warnings, isAboutClauseCount) {
			continue
		}
		// A lost 0 looks like a wrapped clause once the count is lost too.
		if len(done) > 1 && slices.Contains(done, "terminator") {
			continue
		}
		// An end mark just before a last empty clause makes SATLIB's trailer of it.
		if len(done) > 1 && slices.Contains(done, "end mark") && original.Clauses[len(original.Clauses)-1] == nil {
			continue
		}
		if read.BruteForce() != original.BruteForce() {
			t.Fatalf("after %q, %q reads as %v, which has another answer than %v", done, text, read.Clauses, original.Clauses)
		}
	}
	for _, kind := range kinds {
		if accepted[kind] == 0 {
			t.Errorf("no file was accepted after the damage %q, so nothing was compared", kind)
		}
	}
}

func TestWrappedClausesAreReadByTheirZeros(t *testing.T) {
	random, rejected := rand.New(rand.NewPCG(2, 0)), 0
	for seed := range uint64(3000) {
		want, body := generate.Random(seed, 3, 5, 2+random.IntN(3)), ""
		for _, clause := range want.Clauses {
			for _, literal := range clause {
				body += fmt.Sprint(literal, []string{" ", " ", "\n"}[random.IntN(3)])
			}
			body += "0\n"
		}
		count, lines := random.IntN(12), strings.Count(body, "\n")
		countsLines := count != len(want.Clauses) && (count == lines || count == lines-strings.Count(body, "\n0\n"))
		text := fmt.Sprintf("p cnf 5 %d\n%s", count, body)
		f, err := Read(strings.NewReader(text), Options{Relaxed: true})
		if (err != nil) != countsLines {
			t.Fatalf("%q: %v", text, err)
		} else if err != nil {
			rejected++
			continue
		}
		if got := clausesOf(t, f); nonEmpty(got) != nonEmpty(want.Clauses) || (f.Warnings == nil) != (count == len(got)) {
			t.Fatalf("%q reads as %v, with the warnings %q", text, got, f.Warnings)
		}
		f.Close()
	}
	if rejected == 0 {
		t.Error("no count fitted the lines")
	}
}

// Every input is rejected with a line, or reads back the same from its clean copy.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n", "c x\n1 2 0 -1\n0", "\xff\xfe1\x00 \x000\x00", "p cnf 1 2\r1 0\r0\r",
		"p cnf\np cnf\n1 0\n\x1a", "p cnf 60000 2\n7 60000 0\n-7\n", "p cnf 0 0\n0\n",
	} {
		f.Add([]byte(seed), false)
	}
	for _, packed := range archives(f) {
		f.Add(packed, false)
		f.Add(append(packed, 0, 0, 0), true)
	}
	f.Fuzz(func(t *testing.T, text []byte, relaxed bool) {
		options := Options{Relaxed: relaxed, MaxBytes: 1 << 20, MaxVariables: 1 << 16}
		formula, err := Read(bytes.NewReader(text), options)
		if rejection := (*Error)(nil); err != nil {
			if !errors.As(err, &rejection) || rejection.Line < 1 {
				t.Fatalf("not a proper rejection: %#v", err)
			}
			return
		}
		defer formula.Close()
		clauses := clausesOf(t, formula)
		again, err := Read(strings.NewReader(cleanText(t, formula)), Options{})
		if err != nil || !again.Whole || again.Warnings != nil || len(clauses) != formula.Clauses || again.Digest != formula.Digest {
			t.Fatalf("the clean copy reads back differently: %v", err)
		}
		again.Close()
		if slices.ContainsFunc(formula.Features, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
			t.Fatalf("features %v", formula.Features)
		}
		allFalse := generate.Formula{Clauses: clauses}.SatisfiedBy(func(int) bool { return false })
		if (formula.Check(nil) == nil) != allFalse {
			t.Fatal("the model check disagrees with evaluation")
		}
		onlyNumbers := len(bytes.Trim(text, "0123456789- \n%")) == 0
		if naive := naiveRead(string(text)); onlyNumbers && !formula.Numbering.IsSparse() && nonEmpty(naive) != nonEmpty(clauses) {
			t.Fatalf("it reads as %v, but has %v", clauses, naive)
		}
	})
}
