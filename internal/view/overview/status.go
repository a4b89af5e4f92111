// Package overview turns a store into what an operator wants to know. The
// subcommands, the page and the report all show these same values.
//
// May import: learner, internal/cluster/protocol, internal/prior, internal/results, internal/scheduler,
// internal/state, internal/view/brief, internal/view/eventlog.
package overview

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

// LiveFile is where, in the state folder, a daemon leaves its Live.
const LiveFile = "status.json"

// Live is what only the daemon knows.
type Live struct {
	PID     int                `json:"pid"` // 0 when none is running
	Watch   string             `json:"watch"`
	Out     string             `json:"out"`
	Cores   int                `json:"cores"`
	Queued  int                `json:"queued"`
	Running []scheduler.Active `json:"running"`
	// Workers is nil on one machine.
	Workers  []protocol.WorkerState `json:"workers,omitzero"`
	Troubles []string               `json:"troubles"`
	// TakesJobs is set if a request with the token may submit and fetch jobs on the page's address.
	TakesJobs bool  `json:"takes_jobs"`
	Basis     Basis `json:"basis,omitzero"`
}

// Basis is what a general schedule is made from.
type Basis struct {
	Policy  string
	Options learner.Options
	Task    learner.Task
}

// ReadLive returns what the daemon on a state folder last left there. If it has
// stopped, the jobs that it had in progress count as queued.
func ReadLive(folder string) Live {
	var live Live
	text, _ := os.ReadFile(filepath.Join(folder, LiveFile))
	_ = json.Unmarshal(text, &live) // only `solve` may ever have run here
	if live.PID = state.DaemonIn(folder); live.PID == 0 {
		live.Queued, live.Running, live.Workers, live.Troubles, live.TakesJobs = live.Queued+len(live.Running), nil, nil, nil, false
	}
	return live
}

// Source is a store, with its daemon or a stand-in for it.
type Source struct {
	Store      *state.Store
	Live       func() Live
	WithPolicy func(func(learner.Policy))
}

// Jobs returns at most so many results, latest first, with the ids that the daemon knows them by.
func (s Source) Jobs(filter state.Filter, most int) ([]state.Job, error) {
	jobs := []state.Job{}
	filter.Out = s.Live().Out
	err := s.Store.Jobs(filter, most, func(job state.Job) error { jobs = append(jobs, job); return nil })
	return jobs, err
}

// Status is the queue and the totals. A job counts once, by its latest result.
// CPU time, runs and wins also cover the results that are superseded.
type Status struct {
	Live
	DaemonRunning bool                   `json:"daemon_running"`
	Jobs          int                    `json:"jobs"`
	Totals        map[results.Status]int `json:"totals"`
	// Proved is how many of the unsat results have a checked proof.
	Proved     int     `json:"unsat_proved"`
	Cached     int     `json:"cached"`
	CPUSeconds float64 `json:"cpu_seconds"`
	// MeanSeconds is over the jobs that ran a solver.
	MeanSeconds float64  `json:"mean_cpu_seconds"`
	Solvers     []Solver `json:"solvers"`
	// Superseded is how many results have been replaced by later ones.
	Superseded int `json:"superseded"`
	// Ever counts every result, for counters that must not fall.
	Ever state.Totals `json:"-"`
}

// Solver is one solver's part in all jobs.
type Solver struct {
	Name       string  `json:"name"`
	Runs       int     `json:"runs"`
	Wins       int     `json:"wins"`
	CPUSeconds float64 `json:"cpu_seconds"`
	Share      float64 `json:"cpu_share"`
	SetAside   string  `json:"set_aside,omitempty"`
}

// Status is quick however many jobs there have been.
func (s Source) Status() (Status, error) {
	status := Status{Live: s.Live(), Totals: map[results.Status]int{}, Solvers: []Solver{}}
	totals, err := s.Store.Totals()
	if err != nil {
		return status, err
	}
	proved := totals.ByStatus[state.Proved]
	status.Ever, status.Proved = totals, proved.Jobs-proved.Superseded
	ran := 0
	for _, name := range results.Statuses {
		t := totals.ByStatus[name]
		status.Totals[name] = t.Jobs - t.Superseded
		status.Jobs += t.Jobs - t.Superseded
		status.Cached += t.Cached - t.SupersededCached
		status.Superseded += t.Superseded
		status.CPUSeconds, ran = status.CPUSeconds+t.CPU, ran+t.Ran
	}
	for _, solver := range status.Basis.Task.Solvers {
		if _, listed := totals.BySolver[solver.Name]; !listed && !solver.Candidate {
			totals.BySolver[solver.Name] = state.SolverTotal{}
		}
	}
	distrusted, err := s.Store.Distrusted()
	for name, t := range totals.BySolver {
		solver := Solver{Name: name, Runs: t.Runs, Wins: t.Wins, CPUSeconds: t.CPU, Share: t.CPU / max(status.CPUSeconds, 1e-9)}
		inUse := slices.ContainsFunc(status.Basis.Task.Solvers, func(s learner.Solver) bool { return s.Name == name })
		if charges := (state.Word{Solver: name}).Charges(distrusted); len(charges) > 0 && !inUse {
			solver.SetAside = charges[0].Reason
		}
		status.Solvers = append(status.Solvers, solver)
	}
	slices.SortFunc(status.Solvers, func(a, b Solver) int { return cmp.Or(b.Wins-a.Wins, cmp.Compare(a.Name, b.Name)) })
	status.DaemonRunning, status.MeanSeconds, status.Basis = status.PID != 0, status.CPUSeconds/float64(max(ran, 1)), Basis{}
	status.Running, status.Troubles = append([]scheduler.Active{}, status.Running...), append([]string{}, status.Troubles...)
	return status, err
}
