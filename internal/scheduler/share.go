package scheduler

// The choice among jobs, as pure functions.
//
// Giving a core to the job with the highest rate of completions is the Gittins
// rule, which minimises mean time to answer but starves jobs when estimates are
// off. So a fixed share of CPU goes round robin (preferential time sharing).
//
// The rule also ends all hard jobs last, so a whole batch would be run on what
// its easy jobs taught. So another share takes the oldest job through to its end.

const (
	// fairShare is the part of all CPU time that goes round robin.
	fairShare = 0.2
	// scoutShare is the part that goes to the oldest job, at first. It has halved
	// when scoutJobs jobs have ended that way, not counting trivial ones.
	scoutShare, scoutJobs = 0.5, 10.0
)

// rule is how a job came by a core.
type rule int

const (
	byRate rule = iota
	byRoundRobin
	byAge
)

// bid is a job's claim to a core.
type bid struct {
	rate    float64 // completions per second
	weight  float64 // its priority
	waited  float64 // seconds since it last had a core
	running bool    // on another core
}

// ledger is the CPU time, in seconds, that each share is owed.
type ledger struct {
	roundRobin, age float64
	scouted         float64 // jobs
}

// pick takes the bids, oldest first, and returns the one that gets a free core,
// or -1. A job gets a second core only when no job is without one.
func pick(bids []bid, owed ledger) (winner int, by rule) {
	winner = -1
	var best float64
	for i, b := range bids {
		score, claim := b.weight*b.rate, byRate
		switch {
		case b.running:
		case owed.roundRobin > 0:
			score, claim = b.weight*b.waited, byRoundRobin
		case owed.age > 0:
			score, claim = b.weight, byAge
		}
		if winner < 0 || bids[winner].running && !b.running || bids[winner].running == b.running && score > best {
			winner, best, by = i, score, claim
		}
	}
	return winner, by
}

// after books a turn of so many seconds.
func (owed ledger) after(seconds float64, by rule) ledger {
	owed.roundRobin += fairShare * seconds
	owed.age += scoutShare * scoutJobs / (scoutJobs + owed.scouted) * seconds
	switch by {
	case byRoundRobin:
		owed.roundRobin -= seconds
	case byAge:
		owed.age -= seconds
	case byRate:
	}
	return owed
}
