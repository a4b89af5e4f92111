package record

import (
	"errors"
	"slices"
	"strings"
	"unique"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
)

// readerRevision marks the records of results whose input was read by today's rules.
// The first release left no mark, and the second 1.
const readerRevision = 2

// doubtfulRepairs are the warnings with which the first release may have dropped or joined clauses.
var doubtfulRepairs = []string{
	"a lone 0 after the last clause",
	"text after the % ",
	" clauses but the file has ",
	`there is no "p cnf" header`,
	"the last clause has no closing 0",
}

// wrappedClause is in the error of a file that the second release was too quick to reject.
const wrappedClause = "this line has no closing 0"

func isDoubtfulRepair(warning string) bool {
	return slices.ContainsFunc(doubtfulRepairs, func(text string) bool { return strings.Contains(warning, text) })
}

// NeedsReview is true for a record that an earlier release left, if only its result can clear it.
func (r Record) NeedsReview() bool {
	then, _ := r.Terms()
	afterStep := len(then.Word) > 0 && strings.Contains(then.Word[0], "+")
	return then.Reader == 0 || then.Reader < readerRevision && (r.Status() == results.Rejected || afterStep)
}

// Review returns the record marked as today's if its result, which is nil if it
// cannot be read, stands. Otherwise the record that it returns is due.
func (r Record) Review(old *results.Result) (_ Record, stands bool) {
	then, ok := r.Terms()
	switch {
	case !ok || old == nil:
		r.doubt = anew
	case r.Status() == results.Rejected && (then.Reader == 0 || strings.Contains(old.Error, wrappedClause)):
		r.doubt = anew
	case old.MayComeFromRepeats():
		r.doubt = repeats
	case then.Reader == 0 && slices.ContainsFunc(old.Warnings, isDoubtfulRepair):
		r.doubt = misread
	default:
		return r.cleared(), true
	}
	return r, false
}

// doubt is what may be wrong with the result of an earlier release.
type doubt byte

const (
	noDoubt doubt = iota
	anew          // nothing of it is worth keeping
	misread       // the input may have another reading
	repeats       // a step may have been misled by them
)

// HasDoubtedAnswer is true for an answer that Reread must rule on before anything replaces it.
func (r Record) HasDoubtedAnswer() bool { return r.doubt > anew && r.Status().Answered() }

// Reread rules on a doubted answer, given how its input reads today with the setting relaxed.
// A file that is accepted today was read in the same way by every release.
func (r Record) Reread(formula *cnf.Formula, err error) (_ Record, stands bool) {
	var rejection *dimacs.Error
	switch {
	case errors.As(err, &rejection) && rejection.Limit:
		return r, true // unmarked, and so looked at again at the next start
	case err != nil, r.doubt == repeats && formula.HasRepeats():
		return r, false
	}
	return r.cleared(), true
}

func (r Record) cleared() Record {
	then, _ := r.Terms()
	r.terms, r.doubt = unique.Make(then.String()), noDoubt
	return r
}
