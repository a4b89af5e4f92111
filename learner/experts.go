package learner

// Section 4.1 of the paper: the no-regret algorithm that OG runs once for each
// time step, randomized weighted majority (Littlestone and Warmuth).

import (
	"math"
	"math/rand/v2"
)

// experts chooses the action for one time step.
type experts struct {
	// Payoffs are summed by action, in the order of Online's list.
	Payoffs []float64
	// Guess bounds the highest sum, and doubles whenever it is proven wrong.
	Guess float64
}

// weigh sets each allowed action's weight, and returns their total.
func (e *experts) weigh(weights []float64, allowed []bool, rate float64) (total float64) {
	best := math.Inf(-1)
	for a, payoff := range e.Payoffs {
		if allowed[a] {
			best = max(best, payoff)
		}
	}
	rate /= math.Sqrt(e.Guess)
	for a, payoff := range e.Payoffs {
		if weights[a] = 0; allowed[a] {
			weights[a] = math.Exp(rate * (payoff - best))
			total += weights[a]
		}
	}
	return total
}

// pay adds a payoff, or an unbiased estimate of it, for each action.
func (e *experts) pay(payoffs []float64, startOver bool) {
	highest := 0.0
	for a, payoff := range payoffs {
		e.Payoffs[a] += payoff
		highest = max(highest, e.Payoffs[a])
	}
	if highest > e.Guess && startOver {
		clear(e.Payoffs)
	}
	for highest > e.Guess {
		e.Guess *= 2
	}
}

// draw picks a position with a probability in proportion to its weight.
func draw(random *rand.Rand, weights []float64, total float64) int {
	target, last := random.Float64()*total, 0
	for a, weight := range weights {
		if weight > 0 {
			if last, target = a, target-weight; target < 0 {
				break
			}
		}
	}
	return last
}
