package state

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"satfolio/internal/api"
	"satfolio/internal/results"
)

// Job is one result of a job. Result.Job is the id by which a daemon knows the job, if one does.
type Job struct {
	ID       int64   `json:"id"`
	Finished float64 `json:"finished"` // seconds since 1970
	results.Result
	// Formula is the id of its runs in the history.
	Formula string `json:"formula"`
	// Superseded is set once the same watched file or submission has a later result.
	Superseded bool `json:"superseded"`
}

// Filter selects results. Its zero value takes them all.
type Filter struct {
	Status results.Status
	// Text is a part of the file's name, or the whole status or solver.
	Text string
	// Job is an id that a daemon knows.
	Job string
	// Before is the ID of a result.
	Before int64
	// Latest leaves out what is superseded.
	Latest bool
	// Out is the output folder of that daemon. The files of other folders have no id.
	Out string
}

// inputOf names what a result is for: a later result for the same supersedes it.
// It is empty for a call of solve, which stands alone.
func inputOf(submission, out, file string) string {
	if submission != "" || out == "" {
		return submission
	}
	return out + "//" + file // which no two folders and files can share
}

// Jobs visits at most so many results, latest first.
func (s *Store) Jobs(f Filter, most int, visit func(Job) error) error {
	query := `SELECT id, finished, result, input, formula, superseded FROM ` + s.jobsTable() + `
		WHERE id < ?1 AND (?2 = '' OR file LIKE ?3 ESCAPE '\' OR status = ?2 OR solver = ?2) AND ?4 IN ('', status) AND NOT (?5 AND superseded)`
	pattern := "%" + strings.NewReplacer(`\`, `\\`, "%", `\%`, "_", `\_`).Replace(f.Text) + "%"
	args := []any{cmp.Or(f.Before, math.MaxInt64), f.Text, pattern, string(f.Status), f.Latest, most}
	if file, isFile := api.FileOf(f.Job); f.Job != "" {
		if query, args = query+` AND input = ?7 AND input != ''`, append(args, f.Job); isFile {
			args[6] = inputOf("", f.Out, file)
		}
	}
	var job Job
	var result []byte
	var input string
	return s.each(query+` ORDER BY id DESC LIMIT ?6`, args, []any{&job.ID, &job.Finished, &result, &input, &job.Formula, &job.Superseded}, func() error {
		job.Result = results.Result{}
		if err := json.Unmarshal(result, &job.Result); err != nil {
			return damaged(s.path, err)
		}
		if input != "" && input == inputOf("", f.Out, job.File) {
			job.Job = api.FileID(job.File)
		}
		return visit(job)
	})
}

// Winners says, by formula, which member gave the answer in the latest jobs that a solver answered.
func (s *Store) Winners(most int) (map[string]string, error) {
	winners := map[string]string{}
	var formula, solver string
	query := `SELECT formula, solver FROM ` + s.jobsTable() + ` WHERE status IN ('sat', 'unsat') AND NOT cached ORDER BY id DESC LIMIT ?`
	return winners, s.each(query, []any{most}, []any{&formula, &solver}, func() error {
		winners[formula] = cmp.Or(winners[formula], solver)
		return nil
	})
}

// Cost is the CPU time of a job that ran a solver.
type Cost struct {
	Finished, Seconds float64
	Answered          bool
}

// Costs returns those of the latest jobs, oldest first.
func (s *Store) Costs(most int) (costs []Cost, err error) {
	var c Cost
	const query = `SELECT finished, cpu, status IN ('sat', 'unsat') FROM jobs WHERE cpu > 0 ORDER BY id DESC LIMIT ?`
	err = s.each(query, []any{most}, []any{&c.Finished, &c.Seconds, &c.Answered}, func() error { costs = append(costs, c); return nil })
	slices.Reverse(costs)
	return costs, err
}
