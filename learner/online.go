package learner

// The online greedy algorithms of section 4. Each time step has its own
// no-regret algorithm, paid by what an action would have added, per unit of
// time, to the steps before. Together they track the offline greedy schedule.

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

// Objective is what a policy works toward.
type Objective string

const (
	// Benefit is the most jobs done within the limit.
	Benefit Objective = "benefit"
	// Cost is the least mean time to finish.
	Cost Objective = "cost"
)

// Feedback is what a policy gets to see of a job (section 4.3).
type Feedback string

const (
	// Partial shows what each part of the schedule that was run accomplished.
	Partial Feedback = "partial"
	// Full shows what any schedule would have accomplished.
	Full Feedback = "full"
	// Priced shows that only when it is paid for.
	Priced Feedback = "priced"
	// Opaque shows only what the whole schedule accomplished.
	Opaque Feedback = "opaque"
)

// The refined OG learns so much faster than its worst-case bound allows. Under
// partial feedback, more would let one lucky action crowd the others out for good.
const eagerness, banditEagerness = 8, 2

// OnlineOptions describe a sequence of jobs for NewOnline.
type OnlineOptions struct {
	// Actions have whole numbers as times. If all are 1 the algorithm is OG-unit.
	Actions []Action
	// Limit is the paper's T: the expected length of a schedule for Benefit.
	Limit     int
	Objective Objective // default Benefit
	Feedback  Feedback  // default Partial
	// Jobs is roughly how many there will be. For Cost, OG takes T ln Jobs steps.
	Jobs int
	// Deterministic, if set, tells for which activities an action adds nothing
	// after one that was at least as long.
	Deterministic func(activity string) bool
	// AsPrinted turns the practical refinements off: dependent coin flips, no
	// dominated repeats, and a higher learning rate that keeps its weights.
	AsPrinted bool
}

// Online is the paper's OG, for any monotone submodular jobs.
type Online struct {
	options OnlineOptions
	steps   []experts
	rounds  int
}

// NewOnline returns OG before its first job.
func NewOnline(options OnlineOptions) (*Online, error) {
	if options.Limit < 1 || slices.ContainsFunc(options.Actions, func(a Action) bool { return a.Seconds < 1 || a.Seconds != math.Floor(a.Seconds) }) {
		return nil, errors.New("the limit and the times of all actions must be whole numbers, at least 1")
	}
	if options.Feedback == "" {
		options.Feedback = Partial
	}
	steps := float64(options.Limit)
	if options.Objective == Cost && slices.ContainsFunc(options.Actions, func(a Action) bool { return a.Seconds > 1 }) {
		steps *= max(1, math.Log(float64(max(options.Jobs, 1))))
	}
	o := &Online{options: options, steps: make([]experts, int(math.Ceil(steps)))}
	for t := range o.steps {
		o.steps[t] = experts{Payoffs: make([]float64, len(options.Actions)), Guess: 1}
	}
	return o, options.Feedback.check()
}

// Round is OG's choice for one job, with what it must know to learn from it.
type Round struct {
	Schedule Schedule
	// Reveal is true if Update may ask the job about any schedule. Under priced
	// feedback that is when the price is paid.
	Reveal bool

	picks []pick // one for each action of the schedule
	// weight turns what a sampled round shows into an unbiased estimate.
	weight float64
	// trial is the action that an opaque round tests, or nil.
	trial *pick
}

type pick struct {
	step   int
	action Action
	chance float64 // of being both chosen and appended
}

// Choose draws the schedule for the next job.
func (o *Online) Choose(random *rand.Rand) Round {
	return o.choose(random, slices.Repeat([]bool{true}, len(o.options.Actions)))
}

func (o *Online) choose(random *rand.Rand, available []bool) Round {
	actions, allowed := o.options.Actions, slices.Clone(available)
	rate, exploration := o.rates()
	round, steps := Round{Reveal: o.options.Feedback == Full, weight: 1}, o.steps
	switch sampled := random.Float64() < exploration; {
	case o.options.Feedback == Priced && sampled:
		round.Reveal, round.weight = true, 1/exploration
	case o.options.Feedback == Opaque && sampled && count(available) > 0:
		// Stop at a random step, and run that prefix with or without a random
		// action: the difference of the two outcomes is the action's gain.
		choices := count(available)
		round.trial = &pick{step: random.IntN(len(steps)), action: actions[nth(available, random.IntN(choices))]}
		round.weight = 2 * float64(len(steps)*choices) / exploration * float64(1-2*random.IntN(2))
		steps = steps[:round.trial.step]
	}
	if o.options.Feedback != Partial {
		exploration = 0
	}
	weights, misses := make([]float64, len(actions)), make([]float64, len(actions))
	for t := range steps {
		total := steps[t].weigh(weights, allowed, rate)
		if total == 0 {
			break
		}
		uniform := exploration / float64(count(allowed))
		for a := range weights {
			if allowed[a] {
				weights[a] = (1-exploration)*weights[a]/total + uniform
			}
		}
		a := draw(random, weights, 1)
		// Dependent flips append an action of length τ by its τ-th pick for certain.
		appended := 1 / (actions[a].Seconds - misses[a])
		if random.Float64() >= appended {
			if !o.options.AsPrinted {
				misses[a]++
			}
			continue
		}
		misses[a] = 0
		round.Schedule = append(round.Schedule, actions[a])
		round.picks = append(round.picks, pick{t, actions[a], weights[a] * appended})
		if isDeterministic := o.options.Deterministic; !o.options.AsPrinted && isDeterministic != nil && isDeterministic(actions[a].Solver) {
			for other := range allowed {
				allowed[other] = allowed[other] && (actions[other].Solver != actions[a].Solver || actions[other].Seconds > actions[a].Seconds)
			}
		}
	}
	if round.trial != nil && round.weight > 0 {
		round.Schedule = append(round.Schedule, round.trial.action)
	}
	return round
}

// rates returns the learning rate for a guess of 1, and the chance of exploring.
// Estimates of large variance call for a slower rate.
func (o *Online) rates() (rate, exploration float64) {
	actions, rounds := float64(max(2, len(o.options.Actions))), float64(o.rounds+1)
	spread, boost := 1.0, 1.0
	switch {
	case o.options.AsPrinted:
	case o.options.Feedback == Partial:
		boost = banditEagerness
	default:
		boost = eagerness
	}
	switch o.options.Feedback {
	case Priced:
		exploration = min(1, math.Cbrt(float64(len(o.steps))*math.Log(actions)/rounds)/boost)
		spread = 1 / exploration
	case Partial:
		exploration = min(1, math.Sqrt(actions*math.Log(actions)/rounds)/boost)
		spread = actions
	case Opaque:
		exploration = min(1, math.Cbrt(float64(len(o.steps))*actions/rounds)/boost)
		spread = 2 * float64(len(o.steps)) * actions / exploration
	}
	return boost * math.Sqrt(2*math.Log(actions)/spread), exploration
}

// Update learns from a job. It asks f only what the feedback model reveals.
func (o *Online) Update(round Round, f Job) {
	o.rounds++
	o.estimate(round, f, func(step int, payoffs []float64) { o.steps[step].pay(payoffs, o.options.AsPrinted) })
}

// estimate reports, for the steps that learn anything, unbiased estimates of
// each action's gain per unit of time.
func (o *Online) estimate(round Round, f Job, report func(step int, payoffs []float64)) {
	payoffs := make([]float64, len(o.options.Actions))
	only := func(p pick, gain float64) {
		if a := slices.Index(o.options.Actions, p.action); a >= 0 && gain != 0 && p.step < len(o.steps) {
			clear(payoffs)
			payoffs[a] = gain / p.action.Seconds
			report(p.step, payoffs)
		}
	}
	switch {
	case round.Reveal:
		// The payoffs change only where the schedule grows.
		for length, step := 0, 0; step < len(o.steps); length++ {
			prefix := slices.Clone(round.Schedule[:length])
			done := f(prefix)
			if done >= 1 {
				return
			}
			for a, action := range o.options.Actions {
				payoffs[a] = round.weight * (f(append(prefix, action)) - done) / action.Seconds
			}
			for ; step < len(o.steps) && (length == len(round.picks) || step <= round.picks[length].step); step++ {
				report(step, payoffs)
			}
		}
	case round.trial != nil:
		only(*round.trial, round.weight*f(round.Schedule))
	case o.options.Feedback == Partial:
		done := f(nil)
		for i, p := range round.picks {
			now := f(round.Schedule[:i+1])
			only(p, (now-done)/p.chance)
			done = now
		}
	}
}

func count(marks []bool) (n int) {
	for _, marked := range marks {
		if marked {
			n++
		}
	}
	return n
}

func nth(marks []bool, n int) int {
	return slices.IndexFunc(marks, func(marked bool) bool {
		if marked {
			n--
		}
		return n < 0
	})
}
