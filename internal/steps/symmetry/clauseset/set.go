// Package clauseset holds a formula as a set of clauses, and confirms its symmetries.
// A wrong symmetry can turn a satisfiable formula into an unsatisfiable one, which no
// check of a model would catch. So this code is short and knows nothing of the search.
//
// A literal is a number from 0: twice its variable's index, plus one if negated.
//
// May import: internal/formula/cnf, internal/formula/hashing
package clauseset

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/hashing"
)

// FromDIMACS numbers a literal from 0.
func FromDIMACS(literal cnf.Dense) int32 { return literal.Index() - 2 }

// ToDIMACS undoes FromDIMACS.
func ToDIMACS(literal int32) cnf.Dense { return cnf.AtIndex(literal + 2) }

// Set is a set of sorted clauses, without tautologies or repeated literals.
type Set struct {
	Literals int // twice the number of variables

	members, starts        []int32              // the clauses, end to end
	table                  hashing.Table[int32] // a clause's index plus one
	holders, holdersStarts []int32              // the clauses of each literal
}

// Of returns what is left of a formula after unit propagation, or nil if that
// refutes it. The formula is equivalent to the result and the propagated literals,
// whose variables the result does not mention.
func Of(f *cnf.Clauses) *Set {
	s := &Set{
		Literals:      2 * f.Variables,
		members:       make([]int32, 0, f.Literals()),
		starts:        make([]int32, 1, f.Len()+1),
		table:         hashing.NewTable(f.Len()),
		holders:       make([]int32, f.Literals()),
		holdersStarts: make([]int32, 2*f.Variables+1),
	}
	holds := make([]bool, s.Literals)
	s.fill(f, holds)
	if !s.propagate(holds) {
		return nil
	}
	if slices.Contains(holds, true) {
		s.fill(f, holds)
	}
	return s
}

// Len is the number of clauses.
func (s *Set) Len() int { return len(s.starts) - 1 }

// Size is the sum of the clauses' lengths.
func (s *Set) Size() int { return len(s.members) }

// At returns a clause.
func (s *Set) At(i int32) []int32 { return s.members[s.starts[i]:s.starts[i+1]] }

// Clauses returns a copy, in the same order.
func (s *Set) Clauses() *cnf.Clauses {
	c := &cnf.Clauses{Variables: s.Literals / 2}
	var clause []cnf.Dense
	for i := range int32(s.Len()) {
		clause = clause[:0]
		for _, l := range s.At(i) {
			clause = append(clause, ToDIMACS(l))
		}
		c.Add(clause...)
	}
	return c
}

// Holding lists the clauses that have the literal.
func (s *Set) Holding(literal int32) []int32 {
	return s.holders[s.holdersStarts[literal]:s.holdersStarts[literal+1]]
}

// Find returns the index of a sorted clause, or -1.
func (s *Set) Find(clause []int32) int32 { return *s.slot(clause) - 1 }

// fill makes s the clauses of f, simplified by the literals that hold.
func (s *Set) fill(f *cnf.Clauses, holds []bool) {
	s.members, s.starts = s.members[:0], s.starts[:1]
	clear(s.table)
	var clause []int32
	for i := range f.Len() {
		clause = clause[:0]
		for _, literal := range f.At(i) {
			if l := FromDIMACS(literal); !holds[l^1] {
				clause = append(clause, l)
			}
		}
		slices.Sort(clause)
		clause = slices.Compact(clause)
		satisfied := false
		for k, l := range clause {
			satisfied = satisfied || holds[l] || k > 0 && clause[k-1] == l^1
		}
		if satisfied {
			continue
		}
		if slot := s.slot(clause); *slot == 0 {
			s.members = append(s.members, clause...)
			s.starts = append(s.starts, int32(len(s.members)))
			*slot = int32(s.Len())
		}
	}
	s.index()
}

// slot is where the table has a sorted clause, or else would put it.
func (s *Set) slot(clause []int32) *int32 {
	var hash uint64
	for _, l := range clause {
		hash = (hash ^ hash>>29 + uint64(l) + 1) * 0x9e3779b97f4a7c15
	}
	return s.table.Find(hash>>33, func(entry int32) bool { return slices.Equal(s.At(entry-1), clause) })
}

func (s *Set) index() {
	clear(s.holdersStarts)
	for _, l := range s.members {
		s.holdersStarts[l]++
	}
	for l := range s.Literals {
		s.holdersStarts[l+1] += s.holdersStarts[l]
	}
	for i := range int32(s.Len()) {
		for _, l := range s.At(i) {
			s.holdersStarts[l]--
			s.holders[s.holdersStarts[l]] = i
		}
	}
}

// propagate marks the literals that unit clauses force, and reports false on a conflict.
func (s *Set) propagate(holds []bool) bool {
	var units []int32
	open := make([]int32, s.Len()) // how many literals of each clause are not false
	for i := range int32(s.Len()) {
		switch open[i] = int32(len(s.At(i))); open[i] {
		case 0:
			return false
		case 1:
			units = append(units, i)
		}
	}
	for next := 0; next < len(units); next++ {
		clause := s.At(units[next])
		k := slices.IndexFunc(clause, func(l int32) bool { return !holds[l^1] })
		if k < 0 {
			return false
		}
		if holds[clause[k]] {
			continue
		}
		holds[clause[k]] = true
		for _, i := range s.Holding(clause[k] ^ 1) {
			if open[i]--; open[i] == 1 {
				units = append(units, i)
			}
		}
	}
	return true
}
