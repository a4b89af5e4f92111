package proofs

import (
	"strings"
	"testing"
)

func TestOnlyAWholeProofShowsItsEnd(t *testing.T) {
	// Each is a body and then the step that concludes it. What follows is harmless.
	for name, c := range map[string]struct{ body, last, after string }{
		"text":           {"c 0 0\n10 -20 0\nd 10\n0\n100 0\r\n", "0", "\n"},
		"several a line": {"1 2 0\nd 1 0 2 0 ", "0", " d 2 0\n"},
		"binary":         {"a\x02a\x00d\x02\x00aa\x00", "a\x00", "d\x04\x00"},
		"nothing else":   {"", "0", "\n"},
		"binary, alone":  {"", "a\x00", ""},
	} {
		for _, repeats := range []int{1, 20_000} {
			body := strings.Repeat(c.body, repeats)
			proof, whole := strings.NewReader(body+c.last+c.after), len(body+c.last)
			for size := max(0, whole-2*len(c.body)-len(c.last)); size <= whole+len(c.after); size++ {
				if got := HasEmptyClauseAtEnd(proof, int64(size)); got != (size >= whole) {
					t.Errorf("%s: %v for %d bytes, of which %d are needed", name, got, size, whole)
				}
			}
		}
	}
}
