package decide

// Who gets a core.
//
// Giving a core to the job with the highest rate of completions is the Gittins
// rule, which minimises mean time to answer but starves jobs when estimates are
// off. So a fixed share of CPU goes round robin (preferential time sharing).
//
// The rule also ends all hard jobs last, so a whole batch would be run on what
// its easy jobs taught. So another share takes the oldest job through to its end.

import (
	"slices"
	"time"
)

// Quantum is the longest that a job keeps a core without bidding again, while others wait.
const Quantum = 100 * time.Millisecond

const (
	// fairShare is the part of all CPU time that goes round robin.
	fairShare = 0.2
	// scoutShare is the part that goes to the oldest job, at first. It has halved
	// when scoutJobs jobs have ended that way, not counting trivial ones.
	scoutShare, scoutJobs = 0.7, 20.0
)

// Rule is how a job came by a core.
type Rule int

// The rules.
const (
	ByRate Rule = iota
	ByRoundRobin
	ByAge
)

// Bid is a job's claim to a core.
type Bid struct {
	Rate    float64 // completions per second
	Weight  float64 // its priority
	Waited  float64 // seconds since it last had a core
	Running bool    // on another core
	Cramped bool    // its run was evicted, and does not fit in memory yet
}

// Ledger is the CPU time, in seconds, that each share is owed.
type Ledger struct {
	roundRobin, age float64
	scouted         float64 // jobs
}

// Core takes the bids, oldest first, and returns the one that gets a free core,
// or -1. A job gets a second core only when no job is without one.
func Core(bids []Bid, owed Ledger, allIdle bool) (winner int, by Rule) {
	winner = -1
	var best float64
	for i, b := range bids {
		score, claim := b.Weight*b.Rate, ByRate
		switch {
		case b.Cramped:
			continue
		case b.Running:
		case owed.roundRobin > 0:
			score, claim = b.Weight*b.Waited, ByRoundRobin
		case owed.age > 0:
			score, claim = b.Weight, ByAge
		}
		if winner < 0 || bids[winner].Running && !b.Running || bids[winner].Running == b.Running && score > best {
			winner, best, by = i, score, claim
		}
	}
	if winner < 0 && allIdle {
		// Nothing is running that could free memory, so the oldest job takes it.
		return slices.IndexFunc(bids, func(b Bid) bool { return b.Cramped }), ByRate
	}
	return winner, by
}

// After books a turn of so many seconds.
func (owed Ledger) After(seconds float64, by Rule) Ledger {
	owed.roundRobin += fairShare * seconds
	owed.age += scoutShare * scoutJobs / (scoutJobs + owed.scouted) * seconds
	switch by {
	case ByRoundRobin:
		owed.roundRobin -= seconds
	case ByAge:
		owed.age -= seconds
	case ByRate:
	}
	return owed
}

// Ended books the end of a job, which may have had a core for its age.
func (owed Ledger) Ended(hadCoreByAge bool, spent time.Duration) Ledger {
	if hadCoreByAge && spent > Quantum {
		owed.scouted++
	}
	return owed
}

// WorthRacing keeps a poor second solver from using up the limit that the first one needs.
func WorthRacing(rate, leadRate float64, raced, limit time.Duration) bool {
	return raced < limit/4 || rate >= leadRate/2
}
