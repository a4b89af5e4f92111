package main

import (
	"encoding/xml"
	"fmt"
	"os"
	"testing"

	"satfolio/internal/lab/bench"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestBench(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.dropUnsat(0, 3)
	s.drop("again.cnf", distinctUnsat(0))
	s.drop("sat.cnf", easySat)
	outcome := decode[bench.Outcome](s, "bench", "in", "--timeout=10s", "--orders=2")
	got := ""
	for _, c := range outcome.Contenders {
		if got += fmt.Sprintf("%s %g of %d; ", c.Name, c.Solved, len(c.Seconds)); c.PAR2 < 20*(4-c.Solved)/4 || c.MeanSeconds > c.PAR2 {
			t.Errorf("%+v", c)
		}
	}
	if got != "walk 1 of 4; gophersat 4 of 4; parallel 4 of 4; cold 4 of 8; warm 4 of 8; " {
		t.Error(got)
	}
	plot, err := os.ReadFile(s.path("cactus.svg"))
	testkit.Must(t, err)
	var svg struct {
		Lines []struct{} `xml:"polyline"`
	}
	if _, stateErr := os.Stat(s.path("state")); xml.Unmarshal(plot, &svg) != nil || len(svg.Lines) != 5 || stateErr == nil {
		t.Errorf("the user's state was touched, or the plot is wrong: %s", plot)
	}
}

func TestBenchRunsASolverAloneAsAShellWould(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.env = append(s.env, "GLIBC_TUNABLES=")
	s.configure(`solvers = ["mine"]` + s.solver("mine", `echo "${GLIBC_TUNABLES:-plain}" | cut -d: -f1 >>"$TEST_SITE/seen"; echo s UNSATISFIABLE`))
	s.drop("a.cnf", generate.Pigeonhole(12))
	s.drop("b.cnf", generate.Pigeonhole(13))
	decode[bench.Outcome](s, "bench", "in", "--only=mine,cold", "--orders=1")
	seen, err := os.ReadFile(s.path("seen"))
	testkit.Must(t, err)
	if string(seen) != "plain\nplain\nglibc.malloc.hugetlb=1\nglibc.malloc.hugetlb=1\n" {
		t.Errorf("the runs had these tunables:\n%s", seen)
	}
}
