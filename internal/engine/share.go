package engine

// The choice among jobs, as pure functions.
//
// Giving a core to the job with the highest rate of completions is the Gittins
// rule, which minimises mean time to answer but starves jobs when estimates are
// off. So a fixed share of CPU goes round robin (preferential time sharing).

// fairShare is the part of all CPU time that goes round robin.
const fairShare = 0.2

// bid is a job's claim to a core.
type bid struct {
	rate    float64 // completions per second
	weight  float64 // its priority
	waited  float64 // seconds since it last had a core
	running bool    // on another core
}

// credit is the CPU time, in seconds, that round robin is owed.
type credit float64

// pick returns the bid that gets a free core, or -1, and whether it does so by
// round robin. A job gets a second core only when no job is without one.
func pick(bids []bid, owed credit) (winner int, fair bool) {
	winner = -1
	var best float64
	for i, b := range bids {
		score := b.weight * b.rate
		if owed > 0 && !b.running {
			score = b.weight * b.waited
		}
		if winner < 0 || bids[winner].running && !b.running || bids[winner].running == b.running && score > best {
			winner, best = i, score
		}
	}
	return winner, winner >= 0 && owed > 0 && !bids[winner].running
}

// after books a turn of so many seconds.
func (owed credit) after(seconds float64, fair bool) credit {
	owed += credit(fairShare * seconds)
	if fair {
		owed -= credit(seconds)
	}
	return owed
}
