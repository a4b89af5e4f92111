package overview

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"satfolio/internal/state"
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

// standing is how the members in use have fared, by one measure.
type standing struct {
	verb, noun string
	// total and scores are what the first sentence counts.
	total  int
	scores map[string]int
	// jobs and wins go only as far back as the history, which has the features.
	jobs tally
	wins map[string]*tally
}

func newStanding(members []learner.Solver, verb, noun string) *standing {
	s := &standing{verb: verb, noun: noun, scores: map[string]int{}, wins: map[string]*tally{}}
	for _, member := range members {
		s.wins[member.Name] = &tally{}
	}
	return s
}

// add credits a member, which may be none or out of use, with a job of the history.
func (s *standing) add(member string, features []float64) {
	if s.jobs.add(features); s.wins[member] != nil {
		s.wins[member].add(features)
	}
}

// standings holds both measures. A win is what status counts: a job's answer. Formulas
// that were imported, or seen only by learn, have no winner here, but do have a quickest member.
type standings struct {
	won, quickest *standing
	foreign       int
}

func newStandings(members []learner.Solver, totals state.Totals) *standings {
	s := &standings{won: newStanding(members, "won", "solved job"), quickest: newStanding(members, "was quickest on", "formula")}
	for member, t := range totals.BySolver {
		s.won.scores[member] = t.Wins
		s.won.total += t.Wins
	}
	return s
}

func (s *standings) add(o learner.Observation, winner string, foreign bool) {
	if winner != "" {
		s.won.add(winner, o.Features)
	}
	var quickest learner.Run
	for _, run := range o.Runs {
		if run.Finished && s.quickest.wins[run.Solver] != nil && (!quickest.Finished || run.Seconds < quickest.Seconds) {
			quickest = run
		}
	}
	s.quickest.add(quickest.Solver, o.Features)
	s.quickest.scores[quickest.Solver]++
	if s.quickest.total++; foreign {
		s.foreign++
	}
}

// summary speaks of wins, unless there is more evidence from elsewhere.
func (s *standings) summary() string {
	switch {
	case s.quickest.total == 0:
		return "Nothing has been learned yet, so this schedule is a first guess."
	case s.foreign > s.won.total:
		return s.quickest.summary()
	}
	return s.won.summary()
}

func (s *standing) summary() string {
	ranked := slices.SortedFunc(maps.Keys(s.wins), func(a, b string) int { return cmp.Or(s.scores[b]-s.scores[a], cmp.Compare(a, b)) })
	if len(ranked) == 0 || s.scores[ranked[0]] == 0 {
		return "No solver leads: none of those in use has answered a job yet."
	}
	leader, most, next := eventlog.Shorten(ranked[0], longestName), s.scores[ranked[0]], 0
	if len(ranked) > 1 {
		next = s.scores[ranked[1]]
	}
	won := fmt.Sprintf("%s %d of %d %ss", s.verb, most, s.total, s.noun)
	if s.total == 1 {
		won = s.verb + " the only " + s.noun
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
	if s.total < fewJobs {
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
