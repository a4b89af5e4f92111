package dimacs

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
)

func mustRead(t testing.TB, text string) *cnf.Formula {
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

func cleanText(t testing.TB, f *cnf.Formula) string {
	t.Helper()
	file, err := f.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	text, err := io.ReadAll(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
