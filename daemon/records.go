package daemon

import (
	"maps"
	"slices"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/record"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

func currentTerms(setup *scheduler.Setup, checks scheduler.Checks, file string) record.Terms {
	s := setup.Settings
	own := s.TermsFor(file)
	if s.NATS == "" { // or else each worker has its own
		own.Solvers = scheduler.Names(setup.SolversFor(own, checks))
	}
	return record.Terms{
		Timeout: own.Timeout, Deadline: own.Deadline, Memory: s.Memory, RunMemory: s.RunMemory, MaxProof: s.MaxProof, Solvers: own.Solvers,
		Relaxed: s.Relaxed, Limits: []int64{s.MaxUnpacked, s.MaxVariables, s.MaxClauses, s.Memory},
	}
}

func wantedBy(checks scheduler.Checks) record.Wanted {
	return record.Wanted{Proved: checks.VerifiesProof(), Core: checks.Core, Required: checks.Require}
}

func termsOf(report scheduler.Report) (terms record.Terms) {
	r, wanted := report.Result, wantedBy(report.Checks)
	proved := r.ConfirmedBy == results.BuiltinChecker || r.CoreFile != ""
	if !r.Status.Answered() || r.Status == results.Unsat && wanted.Proved && !proved {
		terms = currentTerms(report.Setup, report.Checks, spelling.Path(r.File))
		terms.Wanted = wanted
	}
	terms.Proved = proved
	for _, word := range state.RestsOn(r, report.Version) {
		terms.Word = append(terms.Word, word.Solver, word.Version)
	}
	return terms
}

func (d *daemon) isDue(file string, r record.Record) bool {
	if d.submissions[file] != nil {
		return r.IsDueOnItsOwn(d.distrusted)
	}
	setup := d.current()
	checks := setup.ChecksFor(scheduler.Task{Name: spelling.Of(file)})
	return r.IsDue(wantedBy(checks), func() record.Terms { return currentTerms(setup, checks, file) }, d.distrusted) || d.lacksBacking(checks, file, r)
}

// lacksBacking is for a second opinion that a release left, whose record does not name
// its members. Only the result does, which is read where that can matter.
func (d *daemon) lacksBacking(checks scheduler.Checks, file string, r record.Record) bool {
	if r.Status() != results.Unsat || len(d.distrusted) == 0 && checks.Unsat != results.BySecond {
		return false
	}
	if terms, _ := r.Terms(); len(terms.Word) > 0 || terms.Proved {
		return false
	}
	old, _ := d.watched.out.Read(file)
	return old != nil && (state.Fallen(d.distrusted, state.RestsOn(old, "")...) || d.current().ConfirmsItself(old, ""))
}

// loadRecords keeps the stored records of the files that are still there.
func (d *daemon) loadRecords(found []inbox.Change) (err error) {
	if d.distrusted, err = d.store.Distrusted(); err != nil {
		return err
	}
	allSeen := len(d.log.Troubles()) == 0
	var unmarked []state.File
	err = d.store.Files(d.watched.shelf, func(f state.File) {
		at, present := slices.BinarySearchFunc(found, f.Name, inbox.ByName)
		switch {
		case present:
			f.Name = found[at].Name // sharing the name's memory
		case allSeen:
			d.forgotten = append(d.forgotten, f.Name)
			return
		}
		r := record.Of(f)
		if r.NeedsReview() {
			unmarked = append(unmarked, f)
		}
		d.records[f.Name] = r
	})
	if err == nil {
		d.review(unmarked)
	}
	return err
}

// review stores the mark of the records whose results stand. The others stay unmarked
// until a new result replaces them, so a kill at any point loses nothing.
func (d *daemon) review(unmarked []state.File) {
	var standing []state.Entry
	for _, f := range unmarked {
		old, _ := d.watched.out.Read(f.Name)
		r, stands := d.records[f.Name].Review(old)
		if d.records[f.Name] = r; stands {
			f.Terms = r.StoredTerms()
			standing = append(standing, state.Entry{File: &f})
		}
	}
	if again := len(unmarked) - len(standing); again > 0 {
		d.log.Info("results_reviewed").Int("files", again).Msgf("looking again at the files of %d results that an earlier version may have got wrong", again)
	}
	if len(standing) > 0 {
		d.log.Trouble("write to the store", d.store.Commit(standing))
	}
}

// retryWhatIsDue follows a change of settings or of trust.
func (d *daemon) retryWhatIsDue() { d.retryWhere(d.isDue) }

func (d *daemon) retryWhere(due func(name string, r record.Record) bool) {
	for _, name := range slices.Sorted(maps.Keys(d.records)) {
		if r := d.records[name]; d.inputs[name] == nil && due(name, r) {
			d.take(name, r.Stamp)
		}
	}
}
