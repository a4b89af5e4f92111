package structure

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/testkit/generate"
)

func read(t testing.TB, text []byte) *cnf.Formula {
	f, err := dimacs.Read(bytes.NewReader(text), dimacs.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func measure(t testing.TB, f *cnf.Formula) []float64 {
	defer f.Close()
	features, err := Features(f)
	if err != nil {
		t.Fatal(err)
	}
	return features
}

func TestFeaturesOfKnownFormulas(t *testing.T) {
	xor := generate.Formula{Variables: 7}
	xor.AddXOR(true, 1, 2, 3, 4, 5, 6, 7)
	choice := [][]int{{-1, -2, 4}, {-1, 2, -4}, {1, -3, 4}, {1, 3, -4}}
	for name, c := range map[string]struct {
		formula generate.Formula
		want    []float64
	}{
		"empty":      {generate.Formula{}, []float64{0, 0, 0, 0}},
		"xor":        {xor, []float64{1, 0, 0, 1}},
		"nearly xor": {generate.Formula{Variables: 7, Clauses: append(slices.Clone(xor.Clauses[1:]), xor.Clauses[1])}, []float64{0, 0, 0, 1}},
		"and":        {generate.Formula{Variables: 3, Clauses: [][]int{{3, -1, -2}, {-3, 1}, {-3, 2}}}, []float64{0, 1, 0, 0.6667}},
		"choice":     {generate.Formula{Variables: 4, Clauses: choice}, []float64{0, 1, 0, 1}},
		"no choice":  {generate.Formula{Variables: 4, Clauses: choice[1:]}, []float64{0, 0, 0, 0}},
		"pigeonhole": {generate.Pigeonhole(4), []float64{0, 0, 0.8889, 1}},
		"random":     {generate.Random(1, 3, 200, 800), []float64{0, 0, 0, 0}},
	} {
		if got := measure(t, read(t, c.formula.DIMACS())); !slices.Equal(got, c.want) {
			t.Errorf("%s has %v, want %v", name, got, c.want)
		}
	}
}

func TestALargeFormulaIsMeasuredByASample(t *testing.T) {
	long := generate.Formula{Variables: 90_000, Clauses: [][]int{make([]int, 90_000)}}
	for i := range long.Variables {
		long.Clauses[0][i] = i + 1
	}
	for name, c := range map[string]struct {
		formula generate.Formula
		gates   float64
	}{"circuit": {generate.Circuit(1, 100, 30_000), 1}, "random": {generate.Random(1, 3, 10_000, 40_000), 0}, "one clause": {long, 0}} {
		f := read(t, c.formula.DIMACS())
		if gates := measure(t, f)[1]; f.Size() <= largestWhole || gates < c.gates-0.01 || gates > c.gates+0.01 {
			t.Errorf("%s: of %d bytes, a share of %v is in gates", name, f.Size(), gates)
		}
	}
}

func TestShufflingChangesNoFeature(t *testing.T) {
	for seed := range uint64(200) {
		f := generate.Circuit(seed, 4, 8)
		if gates := measure(t, read(t, f.DIMACS()))[1]; gates != 1 {
			t.Fatalf("the circuit %v has a share of %v in gates", f, gates)
		}
		f.Clauses = slices.Concat(f.Clauses[2:], f.Clauses[:9], generate.Random(seed, 2, 8, 12).Clauses)
		if a, b := measure(t, read(t, f.DIMACS())), measure(t, read(t, f.Shuffled(seed).DIMACS())); !slices.Equal(a, b) {
			t.Fatalf("%v has %v, but %v when shuffled", f, a, b)
		}
	}
}

func BenchmarkFeaturesOverParse(b *testing.B) {
	for _, gates := range []int{5, 500, 4000, 200000} {
		text := generate.Circuit(1, 10, gates).DIMACS()
		b.Run(fmt.Sprint(len(text), "B"), func(b *testing.B) {
			var parse, features time.Duration
			for b.Loop() {
				start := time.Now()
				f := read(b, text)
				parsed := time.Now()
				if _, err := Features(f); err != nil {
					b.Fatal(err)
				}
				parse, features = parse+parsed.Sub(start), features+time.Since(parsed)
				f.Close()
			}
			b.ReportMetric(float64(features)/float64(parse), "parses")
			b.ReportMetric(float64(features.Microseconds())/float64(b.N), "µs")
		})
	}
}
