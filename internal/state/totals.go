package state

import (
	"satfolio/internal/results"
)

// Totals are over all results since the store was made, superseded or not.
type Totals struct {
	ByStatus map[results.Status]StatusTotal
	BySolver map[string]SolverTotal
}

// Proved is a key of ByStatus. It counts again the unsat jobs whose proof a checker accepted.
const Proved results.Status = "unsat proved"

// StatusTotal counts the jobs of one status; Ran is how many of them ran a solver.
type StatusTotal struct {
	Jobs, Cached, Ran int
	CPU               float64
	// Superseded is how many of the Jobs have a later result, and SupersededCached how many of the Cached.
	Superseded, SupersededCached int
}

// SolverTotal is one solver's part in all jobs.
type SolverTotal struct {
	Runs, Wins int
	CPU        float64
}

func newTotals() Totals {
	return Totals{map[results.Status]StatusTotal{}, map[string]SolverTotal{}}
}

func (t *Totals) add(r *results.Result) {
	if t.ByStatus == nil {
		*t = newTotals()
	}
	status := t.ByStatus[r.Status]
	status.Jobs, status.Ran, status.CPU = status.Jobs+1, status.Ran+min(1, len(r.Slices)), status.CPU+r.CPUSeconds
	if r.Cached {
		status.Cached++
	} else if r.Status.Answered() {
		winner := t.BySolver[r.Solver]
		winner.Wins++
		t.BySolver[r.Solver] = winner
	}
	if t.ByStatus[r.Status] = status; r.Verification == results.ByProof {
		t.ByStatus[Proved] = StatusTotal{Jobs: t.ByStatus[Proved].Jobs + 1}
	}
	for _, slice := range r.Slices {
		solver := t.BySolver[slice.Solver]
		if solver.CPU += slice.Seconds; slice.Restart {
			solver.Runs++
		}
		t.BySolver[slice.Solver] = solver
	}
}

func (t Totals) changes() (changes []change) {
	for status, s := range t.ByStatus {
		changes = append(changes, do(`INSERT INTO status_totals VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET jobs = jobs + ?2, cached = cached + ?3, ran = ran + ?4, cpu = cpu + ?5`,
			string(status), s.Jobs, s.Cached, s.Ran, s.CPU))
	}
	for solver, s := range t.BySolver {
		changes = append(changes, do(`INSERT INTO solver_totals VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET runs = runs + ?2, wins = wins + ?3, cpu = cpu + ?4`, solver, s.Runs, s.Wins, s.CPU))
	}
	return changes
}

// Totals reads them.
func (s *Store) Totals() (Totals, error) {
	t := newTotals()
	var name string
	var status StatusTotal
	var solver SolverTotal
	query := `SELECT t.*, ifnull(s.jobs, 0), ifnull(s.cached, 0) FROM status_totals t LEFT JOIN
		(SELECT status, jobs, cached FROM superseded_totals UNION ALL SELECT '` + string(Proved) + `', sum(proved), 0 FROM superseded_totals) s USING (status)`
	if s.isFormat1 {
		query = `SELECT *, 0, 0 FROM status_totals`
	}
	err := s.each(query, nil, []any{&name, &status.Jobs, &status.Cached, &status.Ran, &status.CPU, &status.Superseded, &status.SupersededCached}, func() error {
		t.ByStatus[results.Status(name)] = status
		return nil
	})
	if err != nil {
		return t, err
	}
	return t, s.each(`SELECT * FROM solver_totals`, nil, []any{&name, &solver.Runs, &solver.Wins, &solver.CPU}, func() error {
		t.BySolver[name] = solver
		return nil
	})
}
