package symmetry

import (
	"slices"

	"satfolio/internal/steps/symmetry/clauseset"
)

// assignment gives values to a set's variables, and can take them back.
type assignment struct {
	set   *clauseset.Set
	holds []bool  // by literal
	trail []int32 // the true literals, in order
	work  int

	open, satisfied []int32 // by clause: how many literals are not false, and how many are true
	uses            []int32 // by literal: how many clauses have it and no true one
	units, unused   []int32 // the clauses, and the literals, that await a look
}

func newAssignment(set *clauseset.Set) *assignment {
	a := &assignment{
		set: set, holds: make([]bool, set.Literals), uses: make([]int32, set.Literals),
		open: make([]int32, set.Len()), satisfied: make([]int32, set.Len()),
	}
	for i := range int32(set.Len()) {
		a.open[i] = int32(len(set.At(i)))
	}
	for l := range int32(set.Literals) {
		a.uses[l] = int32(len(set.Holding(l)))
	}
	return a
}

func (a *assignment) isFree(literal int32) bool { return !a.holds[literal] && !a.holds[literal^1] }

// matters reports whether a literal is free, and its variable in a clause that is not true yet.
func (a *assignment) matters(literal int32) bool {
	return a.isFree(literal) && a.uses[literal]+a.uses[literal^1] > 0
}

// settle makes a free literal true, then what that forces, and then the literals whose
// negation no clause needs any more. It reports false on a conflict.
func (a *assignment) settle(literal int32) bool {
	a.units, a.unused = a.units[:0], a.unused[:0]
	a.assign(literal)
	for next := 0; next < len(a.units); next++ { //nolint:intrange // the queue grows
		if i := a.units[next]; a.satisfied[i] == 0 {
			if a.open[i] == 0 {
				return false
			}
			a.assign(a.set.At(i)[slices.IndexFunc(a.set.At(i), a.isFree)])
		}
	}
	for len(a.unused) > 0 {
		// All at once, so that literals which a symmetry exchanges fare alike.
		pure := slices.DeleteFunc(a.unused, func(l int32) bool { return !a.isFree(l) || a.uses[l^1] == 0 })
		a.unused = nil
		for _, l := range pure {
			a.assign(l ^ 1)
		}
	}
	return true
}

func (a *assignment) assign(literal int32) {
	a.holds[literal], a.trail = true, append(a.trail, literal)
	for _, i := range a.set.Holding(literal) {
		if a.satisfied[i]++; a.satisfied[i] == 1 {
			for _, l := range a.set.At(i) {
				if a.uses[l]--; a.uses[l] == 0 {
					a.unused = append(a.unused, l)
				}
			}
			a.work += len(a.set.At(i))
		}
	}
	for _, i := range a.set.Holding(literal ^ 1) {
		if a.open[i]--; a.open[i] == 1 {
			a.units = append(a.units, i)
		}
	}
	a.work += occurrences(a.set, literal)
}

// undo keeps only so many values.
func (a *assignment) undo(kept int) {
	for _, literal := range a.trail[kept:] {
		a.holds[literal] = false
		for _, i := range a.set.Holding(literal) {
			if a.satisfied[i]--; a.satisfied[i] == 0 {
				for _, l := range a.set.At(i) {
					a.uses[l]++
				}
			}
		}
		for _, i := range a.set.Holding(literal ^ 1) {
			a.open[i]++
		}
	}
	a.trail = a.trail[:kept]
}
