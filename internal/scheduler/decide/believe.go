package decide

// Whether an answer is believed. A model has been checked by the time it gets
// here, and outweighs everything. UNSAT is only a claim.

import "satfolio/internal/results"

// Evidence is what is known when a solver says UNSAT.
type Evidence struct {
	HasModel bool // from this job or from the store
	SetAside bool // the solver was, while it ran
}

// Ruling is what becomes of that word.
type Ruling int

const (
	// Refuted means that the solver has given a wrong answer.
	Refuted Ruling = iota
	// Ignored means that its word counts for nothing.
	Ignored
	// Claim means that it stands, and gets the checks that the settings ask for.
	Claim
)

// Unsat rules on a solver's word.
func Unsat(e Evidence) Ruling {
	switch {
	case e.HasModel:
		return Refuted
	case e.SetAside:
		return Ignored
	}
	return Claim
}

// Backing is how far the checks of a claim have come.
type Backing struct {
	WantsSecond, HasSecond          bool
	WantsProof, CheckerRuns, Proven bool
}

// NeedsSecond reports whether another solver's word is still wanted.
func (b Backing) NeedsSecond() bool { return b.WantsSecond && !b.HasSecond }

// NeedsProof reports whether another proof is wanted.
func (b Backing) NeedsProof() bool { return b.WantsProof && !b.CheckerRuns && !b.Proven }

// Complete reports whether no check is left to wait for.
func (b Backing) Complete() bool { return !b.CheckerRuns && !b.NeedsSecond() && !b.NeedsProof() }

// Verification says how the claim is verified, and is empty if it is not.
func (b Backing) Verification() string {
	switch {
	case b.Proven:
		return results.ByProof
	case b.HasSecond:
		return results.BySecond
	}
	return ""
}

// Ending is how a job came to stop without an answer.
type Ending struct {
	Deadline, OutOfTime bool
	// These say whether any solver ended so, and whether a complete one was still able to run.
	OutOfMemory, GaveUp, CompleteLeft bool
}

// Unanswered gives such a job its status.
func Unanswered(e Ending) results.Status {
	switch {
	case e.Deadline:
	case e.OutOfMemory && (!e.OutOfTime || !e.CompleteLeft):
		return results.Memout
	case !e.OutOfTime && !e.GaveUp:
		return results.Error
	}
	return results.Timeout
}
