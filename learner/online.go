package learner

// Section 4.2 of the paper: OG, the online greedy algorithm. Each time step has
// its own no-regret algorithm, paid by what an action would have added, per unit
// of time, to the steps before. Together they track the offline greedy schedule.
// With actions of length 1 it is section 4.1's OG-unit.

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
)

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

// Update learns from a job. It asks f only what the feedback model reveals.
func (o *Online) Update(round Round, f Job) {
	o.rounds++
	o.estimate(round, f, func(step int, payoffs []float64) { o.steps[step].pay(payoffs, o.options.AsPrinted) })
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
