// Package trust sets aside the members that were caught in a wrong answer. Package state has
// the rules of who falls with whom; this one says who a member is to those rules.
//
// May import: solvers, internal/results, internal/state, internal/view/eventlog.
package trust

import (
	"slices"
	"strings"

	"satfolio/internal/state"
	"satfolio/solvers"
)

// WordOf gives a mode, which is any member with a Base and no Step, the version
// of its solver. So the two stand and fall together, with their answers.
func WordOf(member *solvers.Solver) state.Word {
	word := state.Word{Solver: member.Name, Version: member.Version}
	if member.Base != nil {
		word.Version = WordOf(member.Base).Version
	}
	if member.Step != nil {
		word.Version = WordOf(member.Step).Version + word.Version
	}
	return word
}

// WordsOf returns all that a member may be listed as: releases gave a mode its own version.
func WordsOf(member *solvers.Solver) []state.Word {
	return slices.Compact([]state.Word{WordOf(member), {Solver: member.Name, Version: member.Version}})
}

// Charge returns an entry for which a member is set aside, if there is one.
func Charge(all []state.Distrust, member *solvers.Solver) (state.Distrust, bool) {
	for _, word := range WordsOf(member) {
		if charges := word.Charges(all); len(charges) > 0 {
			return charges[0], true
		}
	}
	return state.Distrust{}, false
}

// Trusted returns the members that are not set aside.
func Trusted(all []state.Distrust, members []*solvers.Solver) []*solvers.Solver {
	return slices.DeleteFunc(slices.Clone(members), func(member *solvers.Solver) bool { return IsSetAside(all, member) })
}

// IsSetAside reports whether a list holds a member, or one that it falls with.
func IsSetAside(all []state.Distrust, member *solvers.Solver) bool {
	if len(all) == 0 { // as it nearly always is, and each turn asks
		return false
	}
	_, charged := Charge(all, member)
	return charged
}

// releasedMode is the one mode whose answers releases have stored under its own version.
const releasedMode = "cadical-sat"

// Implied returns the entries that must go with some others, for those answers to fall with their solver.
func Implied(all []state.Distrust) (implied []state.Distrust) {
	for _, d := range all {
		if !strings.HasPrefix(d.Solver, "cadical") {
			continue // which spares hashing the program
		}
		if found, err := solvers.Find([]string{releasedMode}, nil); err == nil && WordOf(found[0]).Version == d.Version {
			implied = append(implied, state.Distrust{Solver: releasedMode, Version: found[0].Version, Reason: d.Reason})
		}
	}
	return implied
}
