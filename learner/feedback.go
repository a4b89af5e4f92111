package learner

// Section 4.3 of the paper: what OG gets to see of a job, how often it explores,
// and how it estimates the payoffs that it does not see.

import (
	"fmt"
	"math"
	"slices"
)

// Feedback is what a policy gets to see of a job.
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

func (f Feedback) check() error {
	if !slices.Contains([]Feedback{Partial, Full, Priced, Opaque}, f) {
		return fmt.Errorf("no feedback model is called %q; there are partial, full, priced and opaque", f)
	}
	return nil
}

// The refined OG learns so much faster than its worst-case bound allows. Under
// partial feedback, more would let one lucky action crowd the others out for good.
const eagerness, banditEagerness = 8, 2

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
