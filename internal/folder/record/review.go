package record

import (
	"slices"
	"strings"
	"unique"

	"satfolio/internal/results"
)

// readerRevision marks the records of results whose input was read by today's rules.
const readerRevision = 1

// doubtfulRepairs are the warnings with which the reader of unmarked records
// may have dropped or joined clauses.
var doubtfulRepairs = []string{
	"a lone 0 after the last clause",
	"text after the % ",
	" clauses but the file has ",
	`there is no "p cnf" header`,
	"the last clause has no closing 0",
}

func isDoubtfulRepair(warning string) bool {
	return slices.ContainsFunc(doubtfulRepairs, func(text string) bool { return strings.Contains(warning, text) })
}

// NeedsReview is true for a record that an earlier reader left.
func (r Record) NeedsReview() bool {
	then, _ := r.Terms()
	return then.Reader < readerRevision
}

// Review returns the record marked as today's if its result, which is nil if it
// cannot be read, stands. Otherwise the record that it returns is due.
func (r Record) Review(old *results.Result) (_ Record, stands bool) {
	then, ok := r.Terms()
	if ok && old != nil && r.Status() != results.Rejected && !slices.ContainsFunc(old.Warnings, isDoubtfulRepair) {
		r.terms = unique.Make(then.String())
	} else {
		r.doubtful = true
	}
	return r, !r.doubtful
}
