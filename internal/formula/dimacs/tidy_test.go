package dimacs

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// everythingRead is all that Read makes of a text, but for the hash of its bytes.
func everythingRead(t *rapid.T, text string, options Options) string {
	f, err := Read(strings.NewReader(text), options)
	if err != nil {
		return err.Error()
	}
	defer f.Close()
	file, err := f.WithoutRepeats().Open()
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	clean, err := io.ReadAll(file)
	return fmt.Sprint(f.Variables, f.Clauses, f.Numbering, f.Features, f.Warnings, f.Digest, f.Whole, string(clean), err)
}

func TestTidyClausesAreReadLikeAnyOthers(t *testing.T) {
	literal := rapid.OneOf(rapid.IntRange(-70, 70), rapid.IntRange(-200_000_000, 200_000_000))
	odd := []string{"-0", "01", "+2", "-", "1x", "3\xb1", "c", "%", "\n", "\r", "p cnf 9 9\n"}
	rapid.Check(t, func(t *rapid.T) {
		var text strings.Builder
		clauses := rapid.SliceOf(rapid.OneOf(rapid.SliceOfN(literal, 1, 4), rapid.SliceOfN(rapid.IntRange(1, 5000), 60, 70))).Draw(t, "clauses")
		fmt.Fprintln(&text, "p cnf 70", len(clauses))
		for _, clause := range clauses {
			for _, l := range clause {
				fmt.Fprint(&text, l, " ")
			}
			if rapid.IntRange(0, 40).Draw(t, "is odd") == 20 {
				text.WriteString(rapid.SampledFrom(odd).Draw(t, "word") + " ")
			}
			text.WriteString("0" + rapid.SampledFrom([]string{"\n", "\n", "\r\n", " \n", " ", "\r"}).Draw(t, "end"))
		}
		options := Options{
			Relaxed: true, MaxClauses: rapid.SampledFrom([]int64{0, 0, 5}).Draw(t, "most clauses"),
			MaxVariables: rapid.SampledFrom([]int64{0, 0, 4000}).Draw(t, "most variables"),
		}
		tidy, spaced := everythingRead(t, text.String(), options), everythingRead(t, strings.ReplaceAll(text.String(), " ", "  "), options)
		if tidy != spaced {
			t.Fatalf("%q gives\n%s\nbut with wider spaces\n%s", text.String(), tidy, spaced)
		}
	})
}
