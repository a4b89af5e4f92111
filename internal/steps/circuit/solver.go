package circuit

// Sweeping asks thousands of questions about a few hundred clauses each, so it needs a
// solver that starts in microseconds. This is conflict-driven learning at its plainest:
// two watched literals, first-UIP clauses and assumptions (Eén and Sörensson, SAT 2003),
// with random phases, so that successive models differ as much as they can.

import "math/rand/v2"

type answer uint8

const (
	unknown answer = iota
	satisfiable
	unsatisfiable
)

// mostConflicts is what one question may take.
const mostConflicts = 200

// watch names a clause, and a literal whose truth saves looking at it.
type watch struct {
	clause  int32
	blocker literal
}

// solver's variable 0 is the constant. Clauses lie in one array, each after its length.
type solver struct {
	arena   []int32
	given   int // where the learned clauses start
	watches [][]watch
	isTrue  []bool  // by literal
	level   []int32 // by variable, as are the next two
	reason  []int32
	seen    []bool
	order   []int32 // the variables, those of recent conflicts last
	trail   []literal
	levels  []int32 // where each decision is on the trail
	head    int
	learned []literal
	moved   []int32
	refuted bool
	random  rand.PCG
	work    int // counts up
	// onLearn, if set, is told each learned clause.
	onLearn func([]literal)
}

func resized[T any](s []T, n int) []T { return append(s[:0], make([]T, n)...) }

func (s *solver) reset(variables int) {
	for len(s.watches) < 2*variables {
		s.watches = append(s.watches, nil)
	}
	for l := range 2 * variables {
		s.watches[l] = s.watches[l][:0]
	}
	s.isTrue, s.seen = resized(s.isTrue, 2*variables), resized(s.seen, variables)
	s.level, s.reason = resized(s.level, variables), resized(s.reason, variables)
	s.arena, s.order, s.trail, s.levels = s.arena[:0], s.order[:0], s.trail[:0], s.levels[:0]
	for v := int32(variables - 1); v > 0; v-- {
		s.order = append(s.order, v)
	}
	s.head, s.given, s.refuted = 0, 0, false
	s.assign(truth, 0)
}

// add takes a clause over two or more different variables, before the first question.
func (s *solver) add(clause []literal) {
	s.store(clause)
	s.given = len(s.arena)
}

func (s *solver) store(clause []literal) int32 {
	at := int32(len(s.arena))
	s.arena = append(append(s.arena, int32(len(clause))), clause...)
	s.watches[clause[0]] = append(s.watches[clause[0]], watch{at, clause[1]})
	s.watches[clause[1]] = append(s.watches[clause[1]], watch{at, clause[0]})
	s.work += len(clause)
	return at
}

func (s *solver) clause(at int32) []literal { return s.arena[at+1 : at+1+s.arena[at]] }

func (s *solver) assign(l literal, reason int32) {
	s.isTrue[l], s.level[l>>1], s.reason[l>>1] = true, int32(len(s.levels)), reason
	s.trail = append(s.trail, l)
}

func (s *solver) backtrack(level int32) {
	if int(level) < len(s.levels) {
		s.head = int(s.levels[level])
		for _, l := range s.trail[s.head:] {
			s.isTrue[l] = false
		}
		s.trail, s.levels = s.trail[:s.head], s.levels[:level]
	}
}

// propagate returns a false clause, or -1.
func (s *solver) propagate() int32 {
	for ; s.head < len(s.trail); s.head++ {
		lost := s.trail[s.head] ^ 1
		watches := s.watches[lost]
		s.work += 1 + len(watches)
		kept := watches[:0]
	next:
		for i, w := range watches {
			if s.isTrue[w.blocker] {
				kept = append(kept, w)
				continue
			}
			clause := s.clause(w.clause)
			other := clause[0] ^ clause[1] ^ lost
			if w.blocker = other; !s.isTrue[other] {
				for k := 2; k < len(clause); k++ {
					if l := clause[k]; !s.isTrue[l^1] {
						clause[0], clause[1], clause[k] = other, l, lost
						s.watches[l] = append(s.watches[l], w)
						continue next
					}
				}
				if s.isTrue[other^1] {
					s.watches[lost] = append(kept, watches[i:]...)
					return w.clause
				}
				s.assign(other, w.clause)
			}
			kept = append(kept, w)
		}
		s.watches[lost] = kept
	}
	return -1
}

// learn resolves a false clause until it has one literal of the last level, and jumps
// back to where that literal follows from it.
func (s *solver) learn(conflict int32) {
	s.learned = append(s.learned[:0], 0)
	for open, at := 0, len(s.trail); ; {
		for _, l := range s.clause(conflict) {
			if v := l >> 1; !s.seen[v] && s.level[v] > 0 {
				if s.seen[v] = true; int(s.level[v]) == len(s.levels) {
					open++
				} else {
					s.learned = append(s.learned, l)
				}
			}
		}
		for at--; !s.seen[s.trail[at]>>1]; {
			at--
		}
		if open--; open == 0 {
			s.learned[0] = s.trail[at] ^ 1
			break
		}
		conflict = s.reason[s.trail[at]>>1]
	}
	if s.preferSeen(); s.onLearn != nil {
		s.onLearn(s.learned)
	}
	if len(s.learned) == 1 {
		s.backtrack(0)
		s.assign(s.learned[0], 0)
		return
	}
	for k := 2; k < len(s.learned); k++ {
		if s.level[s.learned[k]>>1] > s.level[s.learned[1]>>1] {
			s.learned[1], s.learned[k] = s.learned[k], s.learned[1]
		}
	}
	s.backtrack(s.level[s.learned[1]>>1])
	s.assign(s.learned[0], s.store(s.learned))
}

// preferSeen has the variables of a conflict decided first, and forgets their marks.
func (s *solver) preferSeen() {
	rest := s.order[:0]
	s.moved = s.moved[:0]
	for _, v := range s.order {
		if s.seen[v] {
			s.seen[v], s.moved = false, append(s.moved, v)
		} else {
			rest = append(rest, v)
		}
	}
	s.order = append(rest, s.moved...)
	s.work += len(s.order) / 2
}

// solve looks for a model with these literals, and leaves it in isTrue.
func (s *solver) solve(assumed ...literal) answer {
	s.backtrack(0)
	for conflicts, next := 0, len(s.order)-1; !s.refuted; {
		if conflict := s.propagate(); conflict >= 0 {
			if s.refuted = len(s.levels) == 0; s.refuted {
				break
			}
			s.learn(conflict)
			if conflicts, next = conflicts+1, len(s.order)-1; conflicts == mostConflicts {
				return unknown
			}
			continue
		}
		var decision literal
		if len(s.levels) < len(assumed) {
			if decision = assumed[len(s.levels)]; s.isTrue[decision^1] {
				break
			}
		} else {
			for next >= 0 && s.isTrue[2*s.order[next]] != s.isTrue[2*s.order[next]+1] {
				next--
			}
			if next < 0 {
				return satisfiable
			}
			decision = 2*s.order[next] + literal(s.random.Uint64()&1)
		}
		if s.levels = append(s.levels, int32(len(s.trail))); !s.isTrue[decision] {
			s.assign(decision, 0)
		}
	}
	return unsatisfiable
}

// markNeeded marks the variables that the model could not do without: flipping one
// alone would leave a clause false.
func (s *solver) markNeeded(needed []bool) {
	clear(needed)
	needed[0] = true
	s.work += s.given / 3
next:
	for at := int32(0); int(at) < s.given; at += 1 + s.arena[at] {
		only := truth
		for _, l := range s.clause(at) {
			if s.isTrue[l] {
				if only != truth {
					continue next
				}
				only = l
			}
		}
		needed[only>>1] = true
	}
}
