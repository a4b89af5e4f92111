package overview

import (
	"slices"

	"satfolio/internal/prior"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/brief"
	"satfolio/learner"
)

// Learned is a schedule with its evidence, and how the portfolio has fared.
type Learned struct {
	Policy   string  `json:"policy"`
	Limit    float64 `json:"limit_seconds"`
	Jobs     int     `json:"jobs"` // in the history
	Text     string  `json:"text"`
	Schedule []Slice `json:"schedule"`
	// Summary says in a sentence or two which member leads, where, and on what evidence.
	Summary string `json:"summary"`
	// Notes help to read this schedule.
	Notes []string `json:"notes"`
	Comparison
}

// Slice is one action of a schedule.
type Slice struct {
	learner.Action
	// End is the job's CPU time when the slice is over.
	End float64 `json:"end"`
	evidence
	// Chance is that of an answer by the end of the slice, and at most highestChance.
	Chance float64 `json:"chance"`

	attempt int // 1 in the solver's first run
}

// evidence is how many past runs of a solver got as far as a slice, how many of those
// won their job in it, and how many finished in it, be it only to be learned from.
type evidence struct {
	Runs     int `json:"runs"`
	Wins     int `json:"wins"`
	Finished int `json:"finished"`
}

func (e evidence) plus(other evidence) evidence {
	return evidence{e.Runs + other.Runs, e.Wins + other.Wins, e.Finished + other.Finished}
}

// pastRun is a run of the history, and whether it gave its job's answer.
type pastRun struct {
	learner.Run
	won bool
}

const (
	// highestChance leaves room for a job that is unlike all before it.
	highestChance = 0.99
	// viewDecisions reaches the limit even if twenty members take equal turns.
	viewDecisions = 4 * scheduler.PreviewDecisions
)

// Learned returns the schedule for a formula's features, or the general one for nil.
func (s Source) Learned(features []float64) (Learned, error) {
	basis := s.Live().Basis
	task := basis.Task
	task.Features = features
	task = prior.Shipped.Apply(task)
	if basis.Policy != "greedy" { // no other policy knows of candidates
		task.Solvers = withoutCandidates(task.Solvers, nil)
	}
	var promoted []learner.Promotion
	var schedule learner.Schedule
	var chances []float64
	s.WithPolicy(func(policy learner.Policy) {
		plan := policy.Plan(task)
		schedule = learner.Preview(plan, task, viewDecisions)
		chances, promoted = learner.Chances(plan, schedule), learner.Promotions(plan)
	})
	task.Solvers = withoutCandidates(task.Solvers, promoted)
	l := Learned{Policy: basis.Policy, Limit: task.Limit, Text: brief.Text(schedule), Schedule: []Slice{}, Comparison: newComparison(task.Solvers)}
	totals, err := s.Store.Totals()
	if err != nil {
		return l, err
	}
	winners, err := s.Store.Winners(basis.Options.History)
	if err != nil {
		return l, err
	}
	past, standings := map[runKind][]pastRun{}, newStandings(task.Solvers, totals)
	_, err = s.Store.History(0, int64(basis.Options.History), func(o learner.Observation, cost float64) {
		if o.Proving != task.Proving {
			return
		}
		l.Jobs++
		standings.add(o, winners[o.ID], cost < 0)
		first := map[string]learner.Run{}
		winning := slices.IndexFunc(o.Runs, func(run learner.Run) bool { return run.Finished && run.Solver == winners[o.ID] })
		for i, run := range o.Runs {
			_, again := first[run.Solver]
			if past[runKind{run.Solver, again}] = append(past[runKind{run.Solver, again}], pastRun{run, i == winning}); !again {
				first[run.Solver] = run
			}
		}
		if cost >= 0 {
			l.compare(first, o.Limit, cost)
		}
	})
	l.conclude()
	l.explain(schedule, chances, past)
	l.Summary, l.Notes = standings.summary(), notes(schedule, task)
	return l, err
}

func withoutCandidates(all []learner.Solver, promoted []learner.Promotion) []learner.Solver {
	return slices.DeleteFunc(slices.Clone(all), func(s learner.Solver) bool {
		return s.Candidate && !slices.ContainsFunc(promoted, func(p learner.Promotion) bool { return p.Solver == s.Name })
	})
}

func notes(schedule learner.Schedule, task learner.Task) []string {
	all := []string{}
	if len(schedule) > 0 && schedule.Length() < 0.999*task.Limit {
		all = append(all, "The rest of the limit is not planned yet.")
	}
	if slices.ContainsFunc(task.Solvers, func(s learner.Solver) bool {
		return s.Step != "" && slices.ContainsFunc(schedule, func(a learner.Action) bool { return a.Solver == s.Name })
	}) {
		all = append(all, "A step+solver pair is shown as it usually goes; it gets more if its step helps.")
	}
	return all
}

type runKind struct {
	solver  string
	restart bool
}

// explain takes each slice's chance from the policy's forecast where there is
// one, and else from the share of past runs that finished in it.
func (l *Learned) explain(schedule learner.Schedule, chances []float64, past map[runKind][]pastRun) {
	ages, starts, end, unanswered := map[string]float64{}, map[string]int{}, 0.0, 1.0
	for i, action := range schedule {
		if action.Restart {
			ages[action.Solver] = 0
			starts[action.Solver]++
		}
		from, restarted := ages[action.Solver], starts[action.Solver] > 1
		ages[action.Solver], end = from+action.Seconds, end+action.Seconds
		slice := Slice{Action: action, End: end, attempt: starts[action.Solver]}
		for _, run := range past[runKind{action.Solver, restarted}] {
			if run.Seconds > from {
				if slice.Runs++; run.Finished && run.Seconds <= from+action.Seconds {
					if slice.Finished++; run.won {
						slice.Wins++
					}
				}
			}
		}
		if chances != nil && (!restarted || !action.Restart) {
			unanswered *= 1 - chances[i]
		} else {
			unanswered *= 1 - float64(slice.Finished)/float64(slice.Runs+1)
		}
		slice.Chance = min(1-unanswered, highestChance)
		l.Schedule = append(l.Schedule, slice)
	}
}
