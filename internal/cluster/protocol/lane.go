package protocol

import (
	"fmt"
	"slices"
	"strings"

	"satfolio/learner"
)

const laneNameLength = 12

// Lane is a queue for the jobs that have the same priority and ask the same of a worker.
type Lane struct {
	Priority       float64
	Solvers        []string
	Proof, Checker bool
	// Verify asks for the built-in checker.
	Verify bool `json:",omitempty"`
	// DSR is set if the Proof that is kept need not be DRAT.
	DSR bool `json:",omitempty"`
}

// LaneFor takes whether a job's proof, if it has one, must also go to a proof-checker.
func LaneFor(o Order, checker bool) Lane {
	return Lane{
		Priority: o.Terms.Priority, Solvers: slices.Compact(slices.Sorted(slices.Values(o.Terms.Solvers))),
		Proof: o.Checks.Proof, Checker: checker && o.Checks.Proving(), Verify: o.Checks.VerifiesProof(), DSR: o.Checks.KeepsDSR(),
	}
}

func (l Lane) Name() string {
	parts := []any{l.Priority, strings.Join(l.Solvers, ","), l.Proof, l.Checker}
	if l.Verify { // the others keep their released names
		parts = append(parts, "verify")
	}
	if l.DSR {
		parts = append(parts, "dsr")
	}
	return shortHash(fmt.Appendf(nil, "%#v", parts))[:laneNameLength]
}

// IsLaneName tells a lane's consumer from one that somebody else has made.
func IsLaneName(name string) bool {
	return len(name) == laneNameLength && strings.Trim(name, "0123456789abcdef") == ""
}

// Suits keeps a job from a worker that has nothing but the local search of those it names.
func (l Lane) Suits(p Profile) bool {
	usable := slices.DeleteFunc(slices.Clone(p.Solvers), func(s learner.Solver) bool {
		return len(l.Solvers) > 0 && !slices.Contains(l.Solvers, s.Name) || (l.Proof || l.Verify) && !slices.Contains(l.provers(p), s.Name)
	})
	complete := slices.ContainsFunc(usable, func(s learner.Solver) bool { return !s.Incomplete })
	return len(usable) > 0 && (complete || len(usable) >= len(l.Solvers)) && (p.Checker || !l.Checker) && (p.Verifies || !l.Verify)
}

func (l Lane) provers(p Profile) []string {
	if l.DSR || !l.Proof && p.DSRProvers != nil {
		return p.DSRProvers
	}
	return p.Provers
}

func (l Lane) Needs() string {
	text := "a solver"
	if len(l.Solvers) > 0 {
		text += " among " + strings.Join(l.Solvers, ", ")
	}
	if l.Proof || l.Verify {
		text += " that writes proofs"
	}
	if l.Checker {
		text += ", and a proof-checker"
	}
	switch {
	case l.DSR:
		text += ", and a satfolio that writes DSR; upgrade a worker that has no --proof-format"
	case l.Verify:
		text += ", and a satfolio that checks proofs itself; upgrade a worker that has no `satfolio check`"
	}
	return text
}
