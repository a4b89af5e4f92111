package drat

import (
	"maps"
	"slices"
)

// step is a proof step as the tests make it.
type step struct {
	deletes bool
	clause  []int
}

// naive checks every step in order, and propagates by going over all clauses again and again.
type naive struct{ clauses [][]int }

// propagate returns the literals that follow from some, and false on a conflict.
func (n *naive) propagate(assumed map[int]bool) (map[int]bool, bool) {
	isTrue := maps.Clone(assumed)
	for literal := range isTrue {
		if isTrue[-literal] {
			return nil, false
		}
	}
	for changed := true; changed; {
		changed = false
		for _, clause := range n.clauses {
			open := asSortedSet(slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return isTrue[-l] }))
			if len(open) == 0 {
				return nil, false
			} else if len(open) == 1 && !isTrue[open[0]] {
				isTrue[open[0]], changed = true, true
			}
		}
	}
	return isTrue, true
}

func (n *naive) isRUP(clause []int) bool {
	negated := map[int]bool{}
	for _, literal := range clause {
		negated[-literal] = true
	}
	_, consistent := n.propagate(negated)
	return !consistent
}

func (n *naive) isRAT(lemma []int) bool {
	return len(lemma) > 0 && !slices.ContainsFunc(n.clauses, func(other []int) bool {
		rest := slices.DeleteFunc(slices.Clone(other), func(l int) bool { return l == -lemma[0] })
		return len(rest) < len(other) && !isTautology(other) && !n.isRUP(append(rest, lemma...))
	})
}

func (n *naive) follows(lemma []int) bool { return n.isRUP(lemma) || n.isRAT(lemma) }

// couldBeReason is true for a clause whose deletion checkers may treat differently.
func (n *naive) couldBeReason(clause []int) bool {
	isTrue, _ := n.propagate(map[int]bool{})
	return len(asSortedSet(slices.DeleteFunc(slices.Clone(clause), func(l int) bool { return isTrue[-l] }))) <= 1
}

func (n *naive) apply(s step) {
	if !s.deletes {
		n.clauses = append(n.clauses, s.clause)
	} else if at := n.find(s.clause); at >= 0 {
		n.clauses = slices.Delete(n.clauses, at, at+1)
	}
}

func (n *naive) find(clause []int) int {
	return slices.IndexFunc(n.clauses, func(other []int) bool { return slices.Equal(asSortedSet(other), asSortedSet(clause)) })
}

type judgement int

const (
	invalid judgement = iota
	valid
	// ambiguous proofs delete what may be a reason.
	ambiguous
)

func judge(clauses [][]int, proof []step) judgement {
	n := naive{slices.Clone(clauses)}
	for _, s := range proof {
		switch {
		case n.isRUP(nil):
			return valid
		case s.deletes && n.find(s.clause) >= 0 && n.couldBeReason(s.clause):
			return ambiguous
		case !s.deletes && !n.follows(s.clause):
			return invalid
		}
		n.apply(s)
	}
	if n.isRUP(nil) {
		return valid
	}
	return invalid
}

func asSortedSet(clause []int) []int { return slices.Compact(slices.Sorted(slices.Values(clause))) }

func isTautology(clause []int) bool {
	return slices.ContainsFunc(clause, func(l int) bool { return slices.Contains(clause, -l) })
}
