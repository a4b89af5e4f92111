package protocol

import (
	"fmt"
	"slices"
	"strings"

	"satfolio/learner"
)

// Lane is a queue for the jobs that have the same priority and ask the same of a worker.
type Lane struct {
	Priority       float64
	Solvers        []string
	Proof, Checker bool
}

func (l Lane) Name() string {
	return shortHash(fmt.Appendf(nil, "%#v", []any{l.Priority, strings.Join(l.Solvers, ","), l.Proof, l.Checker}))[:12]
}

func (l Lane) Equals(other Lane) bool {
	return l.Priority == other.Priority && l.Proof == other.Proof && l.Checker == other.Checker && slices.Equal(l.Solvers, other.Solvers)
}

// Suits keeps a job from a worker that has nothing but the local search of those it names.
func (l Lane) Suits(p Profile) bool {
	usable := slices.DeleteFunc(slices.Clone(p.Solvers), func(s learner.Solver) bool {
		return len(l.Solvers) > 0 && !slices.Contains(l.Solvers, s.Name) || l.Proof && !slices.Contains(p.Provers, s.Name)
	})
	complete := slices.ContainsFunc(usable, func(s learner.Solver) bool { return !s.Incomplete })
	return len(usable) > 0 && (complete || len(usable) >= len(l.Solvers)) && (p.Checker || !l.Checker)
}

func (l Lane) Needs() string {
	text := "a solver"
	if len(l.Solvers) > 0 {
		text += " among " + strings.Join(l.Solvers, ", ")
	}
	if l.Proof {
		text += " that writes proofs"
	}
	if l.Checker {
		text += ", and a proof-checker"
	}
	return text
}
