package daemon

import (
	"slices"
	"strings"

	"satfolio/internal/results"
	"satfolio/internal/state"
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

// review marks the unmarked records whose results stand. The others stay unmarked
// until a new result replaces them, so a kill at any point loses nothing.
func (d *daemon) review(unmarked []state.File) {
	var standing []state.Entry
	for _, f := range unmarked {
		r := d.records[f.Name]
		old, err := d.out.Read(f.Name)
		if then, ok := r.heldTerms(); ok && err == nil && f.Status != results.Rejected && !slices.ContainsFunc(old.Warnings, isDoubtfulRepair) {
			f.Terms = then.String()
			r, standing = recordOf(f), append(standing, state.Entry{File: &f})
		} else {
			r.doubtful = true
		}
		d.records[f.Name] = r
	}
	if again := len(unmarked) - len(standing); again > 0 {
		d.log.Info("results_reviewed").Int("files", again).Msgf("working out again %d results of an earlier version, which may have misread their files", again)
	}
	if len(standing) > 0 {
		d.log.Trouble("write to the store", d.store.Commit(standing))
	}
}
