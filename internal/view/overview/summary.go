package overview

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// Positions in a job's features.
const (
	clauseCount, meanLength, lengthVariation, binaryShare = 1, 4, 5, 8
	xorShare, gateShare, atMostOneShare, symmetricShare   = 20, 21, 22, 23
)

// jobKinds are ranges of one feature each. None holds -1, which stands for unknown.
// Of two that explain the wins equally well, the earlier is named.
var jobKinds = [...]struct {
	words       string
	feature     int
	from, below float64
}{
	{"formulas made mostly of XORs", xorShare, 0.5, math.Inf(1)},
	{"formulas made mostly of gates", gateShare, 0.5, math.Inf(1)},
	{"formulas that look symmetric", symmetricShare, 0.5, math.Inf(1)},
	{"formulas with many at-most-one groups", atMostOneShare, 0.3, math.Inf(1)},
	{"formulas whose clauses all have one length", lengthVariation, 0, 0.001},
	{"formulas with mostly two-literal clauses", binaryShare, 0.5, math.Inf(1)},
	{"formulas with long clauses", meanLength, 5, math.Inf(1)},
	{"formulas with clauses of mixed lengths", lengthVariation, 0.001, math.Inf(1)},
	{"formulas of under 1,000 clauses", clauseCount, 0, 1e3},
	{"formulas of 100,000 clauses or more", clauseCount, 1e5, math.Inf(1)},
	{"formulas of 1,000 clauses or more", clauseCount, 1e3, math.Inf(1)},
	{"formulas of under 100,000 clauses", clauseCount, 0, 1e5},
}

const (
	// No claim rests on fewer than fewestWins, and one from under fewJobs comes with a caution.
	fewestWins, fewJobs = 5, 20
	// In standard deviations. A kind needs more than a lead, as it is the best of many tries.
	clearLead, clearKind = 2, 3
)

// tally counts jobs, in all and by kind.
type tally struct {
	all    int
	byKind [len(jobKinds)]int
}

func (t *tally) add(features []float64) {
	t.all++
	for k, kind := range jobKinds {
		if kind.feature < len(features) && features[kind.feature] >= kind.from && features[kind.feature] < kind.below {
			t.byKind[k]++
		}
	}
}

// standing is which jobs each of the members in use has won.
type standing struct {
	jobs tally
	wins map[string]*tally
}

func newStanding(members []learner.Solver) *standing {
	s := &standing{wins: map[string]*tally{}}
	for _, member := range members {
		s.wins[member.Name] = &tally{}
	}
	return s
}

// add gives the job to the quickest member, as several may have finished it in idle time.
func (s *standing) add(o learner.Observation) {
	s.jobs.add(o.Features)
	answers := slices.DeleteFunc(slices.Clone(o.Runs), func(run learner.Run) bool { return !run.Finished || s.wins[run.Solver] == nil })
	if len(answers) > 0 {
		s.wins[slices.MinFunc(answers, func(a, b learner.Run) int { return cmp.Compare(a.Seconds, b.Seconds) }).Solver].add(o.Features)
	}
}

func (s *standing) summary() string {
	ranked := slices.SortedFunc(maps.Keys(s.wins), func(a, b string) int { return cmp.Or(s.wins[b].all-s.wins[a].all, cmp.Compare(a, b)) })
	switch {
	case s.jobs.all == 0:
		return "Nothing has been learned yet, so this schedule is a first guess."
	case len(ranked) == 0 || s.wins[ranked[0]].all == 0:
		return "No solver leads: none of those in use has answered a job yet."
	}
	leader, most, next := eventlog.Shorten(ranked[0], longestName), s.wins[ranked[0]].all, 0
	if len(ranked) > 1 {
		next = s.wins[ranked[1]].all
	}
	won := fmt.Sprintf("won %d of %d jobs", most, s.jobs.all)
	if s.jobs.all == 1 {
		won = "won the only job"
	}
	var text string
	switch {
	case most < fewestWins:
		return fmt.Sprintf("It is too early to name a leader: %s %s.", leader, won)
	case len(ranked) == 1:
		text = fmt.Sprintf("%s is the only solver in use, and %s", leader, won)
	case float64(most-next) < clearLead*math.Sqrt(float64(most+next)):
		text = fmt.Sprintf("No solver clearly leads overall: %s %s and %s %d", leader, won, eventlog.Shorten(ranked[1], longestName), next)
	default:
		text = fmt.Sprintf("%s leads: it %s", leader, won)
	}
	if s.jobs.all < fewJobs {
		text += ", which is little evidence"
	}
	return text + "." + s.specialists(ranked)
}

// specialists is a sentence on the first two members that lead on some kind of job.
func (s *standing) specialists(ranked []string) string {
	var claims []string
	for _, member := range ranked {
		if k := s.bestKind(*s.wins[member]); k >= 0 {
			claims = append(claims, fmt.Sprintf("%s on %s (%d of %d)", eventlog.Shorten(member, longestName), jobKinds[k].words, s.wins[member].byKind[k], s.jobs.byKind[k]))
		}
	}
	if len(claims) == 0 {
		return " No kind of formula stands out."
	}
	return " The best record is that of " + strings.Join(claims[:min(len(claims), 2)], ", and of ") + "."
}

// bestKind returns the kind that best sets a member's wins apart from the other jobs,
// among those of which it won the majority, or -1 if chance could explain them all.
func (s *standing) bestKind(wins tally) int {
	best, bestScore := -1, float64(clearKind)
	jobs, overall := float64(s.jobs.all), float64(wins.all)/float64(s.jobs.all)
	for k, won := range wins.byKind {
		ofKind := s.jobs.byKind[k]
		if won < fewestWins || 2*won <= ofKind || ofKind == s.jobs.all || wins.all == s.jobs.all {
			continue
		}
		n := float64(ofKind)
		if score := (float64(won) - n*overall) / math.Sqrt(n*overall*(1-overall)*(1-n/jobs)); score > bestScore {
			best, bestScore = k, score
		}
	}
	return best
}
