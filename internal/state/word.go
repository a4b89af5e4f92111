package state

// What an answer rests on, and what falls with a wrong one. A member has one or two
// parts: perhaps a step, and a solver. A part is known by its version, which is a hash
// of its program and command, so that another name does not save it.

import (
	"slices"
	"strings"

	"satfolio/internal/results"
)

const (
	partLength = 12
	// StepIdle ends the version of a member whose step changed nothing.
	StepIdle = "/idle"
	// releasedFallWithSolver is in the reason of a member that a release set aside for its solver's fault.
	releasedFallWithSolver = " its solver "
)

// sharedVersions are those of the built-in solvers and of the built-in steps, which only their names tell apart.
var sharedVersions = []string{"8bf5ae017fd1", "accf0ddf8b60"}

// Word is a member that vouches for an answer. Its version is its step's and then
// its solver's. Without a version it stands for any member of that name.
type Word struct{ Solver, Version string }

// Words returns the member that gave an answer and then any that confirmed it.
// Versions has theirs, with a space between; releases kept only the first.
func Words(r *results.Result, versions string) []Word {
	first, second, _ := strings.Cut(versions, " ")
	if r.ConfirmedBy == "" || r.ConfirmedBy == results.BuiltinChecker {
		return []Word{{r.Solver, first}}
	}
	return []Word{{r.Solver, first}, {r.ConfirmedBy, second}}
}

// RestsOn returns the Words that a result falls with. A model or a proof needs none.
func RestsOn(r *results.Result, versions string) []Word {
	if !r.IsUnproved() {
		return nil
	}
	return Words(r, versions)
}

// parts returns an empty step if there is none.
func (w Word) parts() (step, solver Word) {
	stepName, solverName, isPair := strings.Cut(w.Solver, "+")
	switch version := strings.TrimSuffix(w.Version, StepIdle); {
	case isPair && version == "":
		return Word{Solver: stepName}, Word{Solver: solverName}
	case isPair && len(version) == 2*partLength:
		return Word{stepName, version[:partLength]}, Word{solverName, version[partLength:]}
	}
	return Word{}, w // a solver of the user's own may have a + in its name
}

func (w Word) is(other Word) bool {
	switch {
	case w.Version == "":
		return w.Solver == other.Solver
	case len(w.Version) == partLength && !slices.Contains(sharedVersions, w.Version):
		return w.Version == other.Version
	}
	return w == other
}

// Distrust is a version of a solver, a step or a pair of them that gave a wrong answer.
// A pair counts against its step, until its solver turns out to be wrong by itself.
type Distrust struct{ Solver, Version, Reason string }

func (d Distrust) word() Word { return Word{d.Solver, d.Version} }

// Charges returns the entries of a list for which a member is set aside.
func (w Word) Charges(all []Distrust) (charges []Distrust) {
	step, solver := w.parts()
	for _, d := range all {
		culprit := d.word()
		if itsStep, itsSolver := culprit.parts(); itsStep.Solver != "" {
			if !itsSolver.isConvicted(all) && !strings.Contains(d.Reason, releasedFallWithSolver+itsSolver.Solver) {
				culprit = itsStep
			} else if step.is(itsStep) && solver.is(itsSolver) {
				culprit = w
			}
		}
		if w.is(culprit) || solver.is(culprit) || step.Solver != "" && step.is(culprit) {
			charges = append(charges, d)
		}
	}
	return charges
}

func (w Word) isConvicted(all []Distrust) bool {
	return slices.ContainsFunc(all, func(d Distrust) bool { return w.is(d.word()) })
}

// Distrusts reports whether a list sets that version of a member aside.
func Distrusts(all []Distrust, solver, version string) bool {
	return Fallen(all, Word{solver, version})
}

// Fallen reports whether a list sets any of some members aside.
func Fallen(all []Distrust, words ...Word) bool {
	return slices.ContainsFunc(words, func(w Word) bool { return len(w.Charges(all)) > 0 })
}

// Blame returns what a list lacks, once some members' word has proved false.
func Blame(all []Distrust, reason string, words ...Word) (fresh []Distrust) {
	var solvers, pairs []Word
	for _, w := range words {
		if step, solver := w.parts(); step.Solver == "" || strings.HasSuffix(w.Version, StepIdle) {
			solvers = append(solvers, solver)
		} else {
			pairs = append(pairs, w)
		}
	}
	// Solvers go first: one that is wrong by itself clears the step before it.
	for _, w := range append(solvers, pairs...) {
		_, solver := w.parts()
		if known := slices.Concat(all, fresh); w.Version != "" && !w.isConvicted(known) && !solver.isConvicted(known) {
			fresh = append(fresh, Distrust{w.Solver, w.Version, reason})
		}
	}
	return fresh
}

// Acquit returns the entries that must leave a list for a solver, a step or a pair to be used again.
func Acquit(all []Distrust, words ...Word) (gone []Distrust) {
	for rest := slices.Clone(all); ; {
		before := len(gone)
		for _, w := range words {
			gone = append(gone, w.Charges(rest)...)
		}
		// The pairs that a solver's fault explained must not turn against their steps.
		for _, d := range rest {
			if step, solver := d.word().parts(); step.Solver != "" && solver.isConvicted(gone) {
				gone = append(gone, d)
			}
		}
		if len(gone) == before {
			return gone
		}
		rest = slices.DeleteFunc(rest, func(d Distrust) bool { return slices.Contains(gone, d) })
	}
}
