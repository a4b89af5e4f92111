package learner

// Section 5 of the paper: OG as a policy for SAT solvers. Time is counted in steps
// of a job's limit, so jobs with different limits share what is learned.

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
)

// overrun is how far a real slice may pass the time that it was given.
const overrun = 0.008

type ogPolicy struct {
	*Online
	lengths []float64
}

func newOG(options Options, limit int, lengths ...float64) (Policy, error) {
	both, err := newApart(func() (*ogPolicy, error) { return newOGPolicy(options, limit, lengths) })
	if err != nil {
		return nil, err
	}
	return ogPolicies{both}, nil
}

func newOGPolicy(options Options, limit int, lengths []float64) (*ogPolicy, error) {
	// The steps are fixed at the start, so they are sized by a real action.
	online, err := NewOnline(OnlineOptions{
		Actions: []Action{{Seconds: slices.Max(lengths)}}, Limit: limit, Jobs: options.History,
		Objective: options.Objective, Feedback: options.Feedback, AsPrinted: options.AsPrinted,
		Deterministic: func(activity string) bool { return !strings.HasSuffix(activity, seededMark) },
	})
	if err != nil {
		return nil, err
	}
	p := &ogPolicy{online, lengths}
	p.keepActions(func(Action) bool { return false })
	return p, nil
}

// An activity is a solver's name, its version, and a mark if it is seeded.
const seededMark = " seeded"

func activityOf(s Solver) string {
	if s.Seeded {
		return s.Name + "\n" + s.Version + seededMark
	}
	return s.Name + "\n" + s.Version
}

func solverOf(activity string) string {
	name, _, _ := strings.Cut(activity, "\n")
	return name
}

func (p *ogPolicy) keepActions(keep func(Action) bool) {
	for a, action := range slices.Backward(p.options.Actions) {
		if keep(action) {
			continue
		}
		p.options.Actions = slices.Delete(p.options.Actions, a, a+1)
		for t := range p.steps {
			p.steps[t].Payoffs = slices.Delete(p.steps[t].Payoffs, a, a+1)
		}
	}
}

// admit adds the actions of new or changed solvers. They start level with the
// best of their length, so that they are tried.
func (p *ogPolicy) admit(activities []string) {
	for _, activity := range activities {
		if slices.ContainsFunc(p.options.Actions, func(a Action) bool { return a.Solver == activity }) {
			continue
		}
		for _, length := range p.lengths {
			for t := range p.steps {
				best := 0.0
				for a, action := range p.options.Actions {
					if action.Seconds == length {
						best = max(best, p.steps[t].Payoffs[a])
					}
				}
				p.steps[t].Payoffs = append(p.steps[t].Payoffs, best)
			}
			p.options.Actions = append(p.options.Actions, Action{Solver: activity, Seconds: length, Restart: true})
		}
		p.keepActions(func(a Action) bool { return a.Solver == activity || solverOf(a.Solver) != solverOf(activity) })
	}
}

// ogNotes is a Round in an observation, which any process may learn from.
type ogNotes struct {
	Setting    string   `json:"setting"`
	Activities []string `json:"activities"`
	Picks      []ogPick `json:"picks"`
	Trial      *ogPick  `json:"trial,omitempty"`
	Reveal     bool     `json:"reveal,omitempty"`
	Weight     float64  `json:"weight"`
}

type ogPick struct {
	Step     int     `json:"step"`
	Activity int     `json:"activity"`
	Length   float64 `json:"length"`
	Chance   float64 `json:"chance,omitempty"`
}

// setting tells this policy's rounds from those of other settings.
func (p *ogPolicy) setting() string {
	text, _ := json.Marshal([]any{len(p.steps), len(p.lengths), p.options.Feedback, p.options.AsPrinted})
	return string(text)
}

func (p *ogPolicy) Plan(task Task) Plan {
	plan := &ogPlan{basicPlan: basicPlan{task}, notes: ogNotes{Setting: p.setting()}}
	for _, s := range task.Solvers {
		plan.notes.Activities = append(plan.notes.Activities, activityOf(s))
	}
	p.admit(plan.notes.Activities)
	available := make([]bool, len(p.options.Actions))
	for a, action := range p.options.Actions {
		available[a] = slices.Contains(plan.notes.Activities, action.Solver)
	}
	round := p.choose(rand.New(rand.NewPCG(task.Seed, 0)), available)
	note := func(pick pick) ogPick {
		return ogPick{pick.step, slices.Index(plan.notes.Activities, pick.action.Solver), pick.action.Seconds, pick.chance}
	}
	plan.notes.Reveal, plan.notes.Weight = round.Reveal, round.weight
	for _, pick := range round.picks {
		plan.notes.Picks = append(plan.notes.Picks, note(pick))
	}
	if round.trial != nil {
		trial := note(*round.trial)
		plan.notes.Trial = &trial
	}
	var schedule Schedule
	for _, action := range round.Schedule {
		seconds, name := action.Seconds*task.Limit/float64(p.options.Limit), solverOf(action.Solver)
		if !p.restarts(action.Solver) {
			// A repeat would only do the same again, so the run goes on from where it was.
			for _, earlier := range schedule {
				if earlier.Solver == name {
					seconds -= earlier.Seconds
				}
			}
		}
		schedule = append(schedule, Action{Solver: name, Seconds: max(0, seconds), Restart: p.restarts(action.Solver)})
	}
	plan.fixed = fixedPlan{basicPlan{task}, schedule}
	return plan
}

func (p *ogPolicy) restarts(activity string) bool {
	return p.options.AsPrinted || !p.options.Deterministic(activity)
}

type ogPlan struct {
	basicPlan
	fixed fixedPlan
	notes ogNotes
}

// Next shares the time that the schedule leaves over among all solvers.
func (p *ogPlan) Next(progress Progress) (Choice, bool) {
	if choice, ok := p.fixed.Next(progress); ok {
		return choice, true
	}
	return evenPlan{basicPlan: p.basicPlan}.Next(progress)
}

func (p *ogPlan) Probe(progress Progress) (Choice, bool) {
	if !p.notes.Reveal {
		return Choice{}, false
	}
	return p.probeEvery(progress)
}

// Observe holds the round back until the feedback that it needs is in.
func (p *ogPlan) Observe(progress Progress) Observation {
	o := p.basicPlan.Observe(progress)
	if _, waiting := p.Probe(progress); !waiting {
		o.Notes, _ = json.Marshal(p.notes)
	}
	return o
}

func (p *ogPolicy) Learn(o Observation) {
	var notes ogNotes
	if json.Unmarshal(o.Notes, &notes) != nil || notes.Setting != p.setting() {
		return
	}
	if len(p.options.Actions) == 0 {
		p.admit(notes.Activities)
	}
	round := Round{Reveal: notes.Reveal, weight: notes.Weight}
	read := func(n ogPick) pick {
		if n.Activity < 0 || n.Activity >= len(notes.Activities) || n.Step < 0 {
			return pick{}
		}
		return pick{n.Step, Action{Solver: notes.Activities[n.Activity], Seconds: n.Length, Restart: true}, n.Chance}
	}
	for _, n := range notes.Picks {
		round.picks, round.Schedule = append(round.picks, read(n)), append(round.Schedule, read(n).action)
	}
	if notes.Trial != nil {
		trial := read(*notes.Trial)
		if round.trial = &trial; round.weight > 0 {
			round.Schedule = append(round.Schedule, trial.action)
		}
	}
	p.Update(round, p.observedJob(o, round.Schedule))
}

// observedJob is the job as its runs showed it. An action of the schedule is
// judged by the run that it made, and any other by its solver's last run.
func (p *ogPolicy) observedJob(o Observation, planned Schedule) Job {
	runs := map[string][]Run{}
	for _, run := range o.Runs {
		runs[run.Solver] = append(runs[run.Solver], run)
	}
	step := o.Limit / float64(p.options.Limit)
	return func(s Schedule) float64 {
		for i, a := range s {
			own := runs[solverOf(a.Solver)]
			at := len(own) - 1
			if i < len(planned) && a == planned[i] && p.restarts(a.Solver) {
				at = 0
				for _, earlier := range s[:i] {
					if earlier.Solver == a.Solver {
						at++
					}
				}
			}
			if at >= 0 && at < len(own) && own[at].Finished && own[at].Seconds <= a.Seconds*step+overrun {
				return 1
			}
		}
		return 0
	}
}
