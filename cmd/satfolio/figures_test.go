package main

// Every view of the same jobs must give the same figures.

import (
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/view/overview"
)

// exported returns the rows of a CSV export by the names of their columns.
func (s *site) exported(args ...string) (rows []map[string]string) {
	s.Helper()
	text, _ := s.output(append([]string{"export"}, args...)...)
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testkit.Must(s, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestAFileCountsOnceAfterItsLimitIsRaised(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`timeout = "100ms"`)
	s.drop("easy.cnf", easySat)
	s.drop("hard.cnf", hopeless(0))
	p := s.serve("--listen=0")
	s.await("easy.cnf", results.Sat)
	s.await("hard.cnf", results.Timeout)
	s.configure(`timeout = "150ms"`)
	p.signal(syscall.SIGHUP)
	testkit.Eventually(t, "it has timed out twice", func() bool { return len(p.events("job_finished", "hard.cnf")) == 2 })

	response, err := http.Get(p.address() + "/metrics")
	testkit.Must(t, err)
	defer response.Body.Close()
	metrics, _ := io.ReadAll(response.Body)
	for _, want := range []string{`jobs_latest{status="timeout"} 1`, `jobs_total{status="timeout"} 2`, "jobs_superseded_total 1"} {
		if !strings.Contains(string(metrics), "satfolio_"+want+"\n") {
			t.Errorf("no %s in\n%s", want, metrics)
		}
	}
	p.stop()
	if summary := p.events("summary", `"jobs":2,"superseded":1`); len(summary) != 1 || !strings.Contains(summary[0].Message, "1 sat, 1 timeout;") {
		t.Errorf("%+v", p.events("summary", ""))
	}
	if text, _ := s.output("status"); !strings.Contains(text, "2 jobs, 1 sat, 1 timeout;") || !strings.Contains(text, "1 superseded") {
		t.Error(text)
	}
	rows := map[string]int{}
	for _, row := range s.exported() {
		rows[row["file"]+" "+row["verification"]+" "+row["superseded"]]++
	}
	if !maps.Equal(rows, map[string]int{"easy.cnf model false": 1, "hard.cnf  false": 1, "hard.cnf  true": 1}) {
		t.Errorf("%v", rows)
	}
	s.once("--out=elsewhere")
	if status := decode[overview.Status](s, "status"); status.Jobs != 4 || status.Superseded != 1 {
		t.Errorf("results in another folder are other jobs: %+v", status)
	}
}

func TestWinsAreTheSameEverywhere(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// The slow one answers every job, and the other is quicker on each when it is run to learn from.
	s.configure(`solvers = ["slow", "quick"]` + s.solver("slow", `i=0; while [ $i -lt 20000 ]; do i=$((i+1)); done; `+denier) + s.solver("quick", denier))
	s.dropUnsat(0, 6)
	s.once("--policy=single:slow", "--idle-learning=0")
	s.output("export", "--format=learned", "before.jsonl")
	s.output("learn", "in", "--for=20s", "--feedback=full")

	wins := map[string]int{}
	for _, solver := range decode[overview.Status](s, "status").Solvers {
		wins[solver.Name] = solver.Wins
	}
	learned, finished := decode[overview.Learned](s, "schedule", "--policy=greedy"), 0
	for _, slice := range learned.Schedule {
		if slice.Solver == "quick" {
			wins["quick"], finished = wins["quick"]+slice.Wins, finished+slice.Finished
		}
	}
	if wins["slow"] != 6 || wins["quick"] != 0 || finished == 0 || !strings.Contains(learned.Summary, "slow leads: it won 6 of 6") {
		t.Errorf("%v, and %d finished runs of quick: %s", wins, finished, learned.Summary)
	}
	solved := map[string]bool{}
	for _, run := range s.exported("--format=runs") {
		if run["finished"] == "true" {
			solved[fmt.Sprint(run["formula"], run["solver"])] = true
		}
	}
	for _, job := range s.exported() {
		if !solved[fmt.Sprint(job["formula"], job["solver"])] {
			t.Errorf("no run joins %v", job)
		}
	}

	s.output("import", "before.jsonl", "--state=other")
	if summary := decode[overview.Learned](s, "schedule", "--state=other").Summary; !strings.Contains(summary, "was quickest on 6 of 6 formulas") {
		t.Errorf("an imported history has no wins: %s", summary)
	}
}
