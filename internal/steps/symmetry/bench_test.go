package symmetry

import (
	"bytes"
	"runtime"
	"testing"
	"time"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// cost is that of parsing a formula, and of loading and preparing it.
type cost struct{ megabytes, parse, step, allocated float64 }

func measure(b *testing.B, text []byte, symmetric bool) cost {
	runtime.GC()
	start := time.Now()
	formula, err := dimacs.Read(bytes.NewReader(text), dimacs.Options{})
	parse := time.Since(start)
	testkit.Must(b, err)
	defer formula.Close()
	clean, err := formula.Open()
	testkit.Must(b, err)
	defer clean.Close()

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	start = time.Now()
	clauses, err := cnf.ReadClauses(clean)
	testkit.Must(b, err)
	if Prepare(clauses, nil).Changed != symmetric {
		b.Fatal("misjudged the formula")
	}
	step := time.Since(start)
	runtime.ReadMemStats(&after)
	return cost{float64(len(text)) / 1e6, parse.Seconds(), step.Seconds(), float64(after.TotalAlloc - before.TotalAlloc)}
}

// BenchmarkPrepare reports the step's time over the parse's, and how its time and
// memory grow on a formula about ten times as large. Run it with -cpu 1.
func BenchmarkPrepare(b *testing.B) {
	for _, kind := range []struct {
		name      string
		symmetric bool
		make      func(scale int) generate.Formula
	}{
		{"random", false, func(scale int) generate.Formula { return generate.Random(1, 3, 100_000*scale, 420_000*scale) }},
		{"colouring", true, func(scale int) generate.Formula {
			return generate.GraphColouring(generate.RandomGraph(1, 1000*scale, 0.02/float64(scale)), 10)
		}},
	} {
		b.Run(kind.name, func(b *testing.B) {
			smallText, largeText := kind.make(1).DIMACS(), kind.make(10).DIMACS()
			var small, large cost
			for b.Loop() {
				small, large = measure(b, smallText, kind.symmetric), measure(b, largeText, kind.symmetric)
			}
			b.ReportMetric(large.megabytes, "MB")
			b.ReportMetric(large.step/large.parse, "step/parse")
			b.ReportMetric(large.megabytes/small.megabytes, "size-growth")
			b.ReportMetric(large.step/small.step, "time-growth")
			b.ReportMetric(large.allocated/small.allocated, "memory-growth")
		})
	}
}
