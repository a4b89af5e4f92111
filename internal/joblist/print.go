package joblist

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// table escapes every cell, since names and messages come from anyone.
type table struct{ *tabwriter.Writer }

func newTable(out io.Writer) table { return table{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)} }

func (t table) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = eventlog.Printable(cell)
	}
	fmt.Fprintln(t, strings.TrimRight(strings.Join(cells, "\t"), "\t"))
}

// Print writes a row for each job. A watched file needs no id, as its name is its own.
func Print(out io.Writer, jobs []Job) error {
	t := newTable(out)
	withIDs := slices.ContainsFunc(jobs, func(job Job) bool { return api.IsSubmitted(job.ID) })
	row := func(id string, cells ...string) {
		if withIDs {
			cells = slices.Insert(cells, len(cells)-1, id)
		}
		t.row(cells...)
	}
	row("ID", "STATUS", "SOLVER", "CPU", "FINISHED", "FILE")
	for _, job := range jobs {
		id, solver, cpu := "-", cmp.Or(job.Solver, "-"), "-"
		if api.IsSubmitted(job.ID) {
			id = job.ID
		}
		if job.Cached {
			solver = "(store)"
		} else if job.CPUSeconds > 0 {
			cpu = eventlog.Seconds(job.CPUSeconds)
		}
		row(id, job.state(), solver, cpu, job.end(), job.File)
	}
	return t.Flush()
}

func (j Job) state() string {
	if j.Superseded {
		return string(j.Status) + " (superseded)"
	}
	return string(j.Status)
}

func (j Job) end() string {
	if j.Open() {
		return "-"
	}
	return time.Unix(int64(j.Finished), 0).Format(time.DateTime)
}

// PrintDetail writes all about one job: its outcome, where its time went, and its slices.
func PrintDetail(out io.Writer, job Job) error {
	t := newTable(out)
	field := func(name, value string) {
		if value != "" {
			t.row(name, value)
		}
	}
	field("file", job.File)
	field("id", job.ID)
	field("status", job.story())
	field("error", job.Error)
	for _, warning := range job.Warnings {
		field("warning", warning)
	}
	if job.Clauses+job.Variables > 0 {
		field("formula", fmt.Sprintf("%d variables, %d clauses", job.Variables, job.Clauses))
	}
	field("proof", job.Proof)
	field("core", job.Core)
	if !job.Open() {
		field("finished", job.end())
	}
	if job.WallSeconds > 0 {
		field("time", fmt.Sprintf("%s of CPU in %s", eventlog.Seconds(job.CPUSeconds), eventlog.Seconds(job.WallSeconds)))
	}
	if len(job.Slices) > 0 {
		printShares(t, job.Result)
		printSlices(t, job.Slices)
	}
	return t.Flush()
}

func (j Job) story() string {
	story := j.state()
	switch {
	case j.Open() && j.Solver != "":
		story += " " + j.Solver
	case j.Cached:
		story += ", from the store"
	case j.Solver != "":
		story += " by " + j.Solver
	}
	if j.Worker != "" {
		story += " on " + j.Worker
	}
	switch {
	case j.Verification == results.BySecond:
		story += ", confirmed by " + j.ConfirmedBy
	case j.Verified:
		story += ", " + j.Verification + " checked"
	case j.Status == results.Unsat:
		story += ", not verified"
	}
	return story
}

func printShares(t table, r results.Result) {
	type share struct {
		name         string
		runs, slices int
		seconds      float64
	}
	var shares []share
	for _, slice := range r.Slices {
		at := slices.IndexFunc(shares, func(s share) bool { return s.name == slice.Solver })
		if at < 0 {
			at, shares = len(shares), append(shares, share{name: slice.Solver})
		}
		shares[at].slices++
		if shares[at].seconds += slice.Seconds; slice.Restart {
			shares[at].runs++
		}
	}
	slices.SortStableFunc(shares, func(a, b share) int { return cmp.Compare(b.seconds, a.seconds) })
	row := func(name, runs, count string, seconds float64) {
		t.row(name, runs, count, eventlog.Seconds(seconds), fmt.Sprintf("%.0f%%", 100*seconds/max(r.CPUSeconds, 1e-9)))
	}
	t.row()
	t.row("TIME WENT TO", "RUNS", "SLICES", "CPU", "SHARE")
	for _, s := range shares {
		row(s.name, fmt.Sprint(s.runs), fmt.Sprint(s.slices), s.seconds)
	}
	if r.CheckSeconds > 0 {
		row("checking the proof", "-", "-", r.CheckSeconds)
	}
	if rest := r.CPUSeconds - r.CheckSeconds - r.Slices.Length(); rest > r.CPUSeconds/200 {
		row("other checks", "-", "-", rest)
	}
}

// printSlices leaves out the middle of a long job.
func printSlices(t table, all learner.Schedule) {
	const first, last = 15, 5
	t.row()
	t.row("AFTER", "CPU", "SLICE")
	var spent float64
	for i, slice := range all {
		if i < first || i >= len(all)-last || len(all) == first+last+1 {
			how := ", resumed"
			if slice.Restart {
				how = ""
			}
			t.row(eventlog.Seconds(spent), eventlog.Seconds(slice.Seconds), slice.Solver+how)
		} else if i == first {
			t.row("…", "…", fmt.Sprintf("%d more, which --json has", len(all)-first-last))
		}
		spent += slice.Seconds
	}
}
