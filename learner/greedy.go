package learner

// The default policy. One member leads. Another gets a slice only if that promises more
// completions per second (section 3's rule), is expected to save time on the whole, and
// fits the allowance. The paper's proofs do not cover it.

import (
	"cmp"
	"encoding/json"
	"errors"
	"sync"

	"satfolio/learner/internal/forecast"
)

type greedy struct {
	history *forecast.History
	options Options
	// incumbent is that of the latest job.
	incumbent string
}

// greedyNotes are kept with each observation.
type greedyNotes struct {
	forecast.Account
	Incumbent string `json:"incumbent,omitempty"`
}

func newGreedy(options Options) (Policy, error) {
	if options.Feedback == Opaque {
		return nil, errors.New("greedy learns from runtimes, which opaque feedback hides; use policy og or og-unit with it")
	}
	return newApart(func() (*greedy, error) {
		return &greedy{history: forecast.NewHistory(options.History), options: options}, nil
	})
}

func (g *greedy) Learn(o Observation) {
	var notes greedyNotes
	if json.Unmarshal(o.Notes, &notes) == nil {
		g.incumbent = cmp.Or(notes.Incumbent, g.incumbent)
	}
	job := forecast.Job{ID: o.ID, Features: o.Features, Limit: o.Limit, Account: notes.Account}
	for _, run := range o.Runs {
		job.Runs = append(job.Runs, forecast.Run{
			Solver: run.Solver, Version: run.Version, Seconds: run.Seconds, Finished: run.Finished, Failed: run.Failed,
			StepSeconds: run.StepSeconds, Change: run.Change,
		})
	}
	g.history.Learn(job)
}

func (g *greedy) Plan(task Task) Plan {
	return &greedyPlan{basicPlan: basicPlan{task}, policy: g, favourite: task.favourite(), change: make([]float64, len(task.Solvers))}
}

type greedyPlan struct {
	basicPlan
	policy    *greedy
	favourite int
	forecast  *forecast.Forecast
	// change is what the steps had found when the forecast was made.
	change []float64
	// admitted marks the members of the portfolio, which leaves out the candidates without a promotion.
	admitted   []bool
	promotions []Promotion
	standing   standing
	// idling is set once the probes are past the paired ones. The forecast may then include this very job.
	idling bool
}

// renew lets a long job profit from those that have ended meanwhile.
func (p *greedyPlan) renew() {
	if p.forecast != nil && !p.policy.history.Outdates(p.forecast) {
		return
	}
	task := forecast.Task{Solvers: make([]forecast.Solver, len(p.task.Solvers)), Features: p.task.Features, Start: p.task.Start, Limit: p.task.Limit}
	task.Favourite = p.favourite
	for i, s := range p.task.Solvers {
		task.Solvers[i] = forecast.Solver{
			Name: s.Name, Version: s.Version, Repute: s.Repute, Family: cmp.Or(s.ModeOf, s.Name),
			Specialist: s.isSpecialist(), Promise: promiseOf(s, p.change[i]), Changed: p.change[i] > 0,
		}
	}
	p.forecast = p.policy.history.Forecast(task)
	p.admitted, p.promotions = p.promote()
	p.standing = p.newStanding()
}

func (p *greedyPlan) Next(progress Progress) (Choice, bool) {
	p.heedSteps(progress)
	p.renew()
	v := p.viewOf(progress)
	lead := p.leader(v)
	if lead < 0 || v.Left <= 0 {
		return Choice{}, false
	}
	var best Choice
	var fallback func() *forecast.Fallback
	beat := 0.0
	if !p.mayRace(v, lead) {
		own := p.slice(v, lead, v.Left, pace*v.spent, nil, 0)
		if beat = own.Rate; !v.Barred[lead] {
			best = own
		}
		// It is dear, and seldom needed.
		fallback = sync.OnceValue(func() *forecast.Fallback { return v.Fallback(lead, v.ages[lead], v.Left, p.penalty()) })
	}
	rooms := p.rooms(v, lead)
	if turn, due := p.newcomersTurn(v, rooms); due && best.Seconds > 0 {
		return p.withStep(Choice{Action: turn, Rate: best.Rate}), true
	}
	for s, room := range rooms {
		if s == lead || v.Barred[s] || room < p.shortest() {
			continue
		}
		if choice := p.slice(v, s, room, pace*v.spent/3, fallback, beat); choice.Seconds > 0 && (best.Seconds == 0 || choice.Rate > best.Rate) {
			best, beat = choice, choice.Rate
		}
	}
	for s, solver := range p.task.Solvers {
		if solver.Seeded && !v.Barred[s] && v.reach[s] > 0 && (s == lead || p.standing.evidence[s] > 0) {
			if seconds, rate := p.restart(s, progress, v.reach[s], v.discarded); rate > best.Rate {
				best = Choice{Action: Action{solver.Name, seconds, true}, Rate: rate}
			}
		}
	}
	return p.withStep(best), best.Seconds > 0
}

func (p *greedyPlan) Observe(progress Progress) Observation {
	o := p.basicPlan.Observe(progress)
	if p.forecast != nil {
		notes := greedyNotes{Account: p.account(progress)}
		if p.standing.incumbent >= 0 {
			notes.Incumbent = p.task.Solvers[p.standing.incumbent].Name
		}
		o.Notes, _ = json.Marshal(notes) // an endless time leaves the job without notes
	}
	return o
}

// Chances returns, for each action of a schedule, the chance that it finishes the
// job if those before it did not. It is nil unless the plan is greedy's, and
// leaves out the luck of restarts.
func Chances(plan Plan, schedule Schedule) (chances []float64) {
	if p, is := plan.(*greedyPlan); is {
		p.renew()
		solvers := len(p.task.Solvers)
		ages, reach := make([]float64, solvers), make([]float64, solvers)
		for _, a := range schedule {
			s, chance := p.position(a.Solver), 0.0
			if s >= 0 {
				if a.Restart {
					ages[s] = 0
				}
				ages[s] += a.Seconds
				chance = p.forecast.Given(reach).Chance(s, ages[s])
				reach[s] = max(reach[s], ages[s])
			}
			chances = append(chances, chance)
		}
	}
	return chances
}
