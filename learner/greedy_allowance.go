package learner

// What exploring may cost. Members other than the incumbent get time only from a small
// allowance and from what they have saved (after Wu et al., "Conservative Bandits", 2016).

import "satfolio/learner/internal/forecast"

const (
	// allowance is a part of the incumbent's time, and of one limit in advance. It is under a tenth, as slices overshoot.
	allowance = 0.095
	// credit is the part of one limit that members which have won get in advance on top.
	credit = 0.4
	// pairShare is the part of the allowance and the savings that may go to paired runs.
	pairShare = 0.33
	// newcomers is the part of a long job that members get for being unknown.
	newcomers = 0.01
	// unsatisfiable is after how many like jobs without a model a local search gets nothing.
	unsatisfiable = 20
)

// rooms returns how much more time each member may have beside the lead.
func (p *greedyPlan) rooms(v view, lead int) []float64 {
	st, past := p.standing, p.forecast.Account
	trial, running := allowance*p.task.Limit, 0.0
	for s, had := range v.had {
		if s != lead {
			trial -= max(0, had-st.evidence[s])
		}
		if v.isRunning(s) {
			running++
		}
	}
	carried := allowance*(p.task.Limit+past.Alone) + past.Alone - past.Answer - past.Paired
	today := allowance*v.had[lead] - (v.spent - v.Free - v.had[lead])
	rooms := make([]float64, len(p.task.Solvers))
	for s := range rooms {
		if !p.admitted[s] || v.spent == 0 && st.evidence[s] == 0 || p.task.Solvers[s].Incomplete && p.forecast.Useless(s, unsatisfiable) {
			continue
		}
		// Turns that are under way are not in the progress yet, so each leaves room for the others.
		rooms[s] = max(0, st.evidence[s]-v.had[s]) + max(0, trial)/max(1, running)
		// A spare core costs nothing, and a step that has changed the formula brings its own evidence.
		if st.guarded && s != st.incumbent && !v.isRunning(lead) && p.change[s] == 0 {
			rooms[s] = min(rooms[s], max(0, carried+min(st.evidence[s], credit*p.task.Limit))+today)
		}
	}
	return rooms
}

// pairFunds is the time that is left for paired runs, once a job has its answer.
func (p *greedyPlan) pairFunds(progress Progress) float64 {
	a := p.forecast.Account.Plus(p.account(progress))
	saved := a.Alone - a.Answer
	// The advance is earned first, so that a single call makes no pair.
	advance := allowance * min(a.Alone, p.task.Limit)
	share := pairShare
	if p.favourite < 0 { // there is a leader to find first
		share = 1
	}
	return advance + share*allowance*a.Alone + min(saved, share*saved) - a.Paired
}

// newcomersTurn gives a member that has hardly run on like jobs a turn on a long one, whatever the forecast says.
func (p *greedyPlan) newcomersTurn(v view, rooms []float64) (Action, bool) {
	members := 0.0
	for _, room := range rooms {
		if room > 0 {
			members++
		}
	}
	share, least := newcomers*v.spent/max(members-1, 1), max(shortestSlice, p.task.Start, p.shortest()/4)
	for s, solver := range p.task.Solvers {
		if v.Barred[s] || min(share, rooms[s]) < least {
			continue
		}
		if owed := min(share/float64(1+p.forecast.Tried(s))-v.had[s], rooms[s]); owed >= max(least, 7*v.had[s]) { // so that turns are few
			return Action{Solver: solver.Name, Seconds: owed}, true
		}
	}
	return Action{}, false
}

// winner returns the member and the time of the quickest run that finished, or -1.
func (p *greedyPlan) winner(progress Progress) (winner int, seconds float64) {
	winner = -1
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 && run.Finished && (winner < 0 || run.Seconds < seconds) {
			winner, seconds = s, run.Seconds
		}
	}
	return winner, seconds
}

// account compares a job's cost with the incumbent's alone, which is at most twice the limit.
func (p *greedyPlan) account(progress Progress) forecast.Account {
	answer := max(0, progress.spent("")-progress.Free-progress.Paired)
	a := forecast.Account{Alone: answer, Answer: answer, Paired: progress.Paired}
	winner, seconds := p.winner(progress)
	incumbent := p.standing.incumbent
	if incumbent < 0 {
		incumbent = p.quickest()
	}
	if incumbent < 0 {
		return a
	}
	if winner < 0 {
		a.Answer += p.blame(progress, incumbent, answer)
		return a
	}
	switch first := append(progress.runsOf(p.task.Solvers[incumbent].Name), Run{})[0]; {
	case first.Finished:
		a.Alone = first.Seconds
	case !first.Failed:
		a.Alone = p.forecast.Costs(incumbent, first.Seconds, winner, seconds)
	}
	return a
}

// blame is the time that rival solvers took from the incumbent on an unanswered job. It counts twice, as it may have cost the answer.
func (p *greedyPlan) blame(progress Progress, incumbent int, spent float64) (seconds float64) {
	for s, solver := range p.task.Solvers {
		if p.standing.guarded && s != incumbent && p.isGeneralist(s) {
			seconds += progress.spent(solver.Name)
		}
	}
	// Probes add to the runs, but took nothing from the job.
	return min(seconds, max(0, spent-progress.spent(p.task.Solvers[incumbent].Name)))
}
