package daemon

import (
	"encoding/json"
	"maps"
	"slices"
	"time"
	"unique"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
)

// record is what is remembered of an input that has a result. It is small,
// since a folder may hold hundreds of thousands.
type record struct {
	stamp  inbox.Stamp
	status unique.Handle[results.Status]
	terms  unique.Handle[string]
	// doubtful is set if an earlier version may have misread the input.
	doubtful bool
}

func recordOf(f state.File) record {
	return record{stamp: inbox.Stamp(f.Stamp), status: unique.Make(f.Status), terms: unique.Make(f.Terms)}
}

func (r record) heldTerms() (t terms, ok bool) {
	ok = json.Unmarshal([]byte(r.terms.Value()), &t) == nil
	return t, ok
}

// terms are what a result depended on, and so what could make it worth another try.
type terms struct {
	Timeout   time.Duration `json:"timeout,omitempty"`
	Deadline  time.Duration `json:"deadline,omitempty"`
	Memory    int64         `json:"memory,omitempty"`
	RunMemory int64         `json:"run_memory,omitempty"`
	Solvers   []string      `json:"solvers,omitempty"`

	Relaxed bool    `json:"relaxed,omitempty"`
	Limits  []int64 `json:"limits,omitempty"`

	// Word is the name and version of the solver that an unconfirmed UNSAT rests on.
	Word []string `json:"word,omitempty"`
	// Crashes marks a file that is not tried again because it kills the daemon, or workers.
	Crashes bool `json:"crashes,omitempty"`
	// Proof is set if the result has a proof file.
	Proof bool `json:"proof,omitempty"`
	// Reader is readerRevision in every record that is written.
	Reader int `json:"reader,omitempty"`
}

func currentTerms(setup *scheduler.Setup, file string) terms {
	s := setup.Settings
	own := s.TermsFor(file)
	if s.NATS == "" { // or else each worker has its own
		own.Solvers = scheduler.Names(setup.SolversFor(own))
	}
	return terms{
		Timeout: own.Timeout, Deadline: own.Deadline, Memory: s.Memory, RunMemory: s.RunMemory, Solvers: own.Solvers,
		Relaxed: s.Relaxed, Limits: []int64{s.MaxUnpacked, s.MaxVariables, s.MaxClauses, s.Memory},
	}
}

func termsOf(report scheduler.Report) terms {
	switch r := report.Result; {
	case r.Status == results.Unsat && !r.Verified:
		return terms{Word: []string{r.Solver, report.Version}}
	case r.Status.Answered():
		return terms{}
	}
	return currentTerms(report.Setup, spelling.Path(report.Result.File))
}

func (t terms) String() string {
	t.Reader = readerRevision
	text, _ := json.Marshal(t)
	return string(text)
}

// raised compares limits, of which 0 is none.
func raised[T ~int64](then, now T) bool { return then != 0 && (now == 0 || now > then) }

// isDue reports whether an unchanged file deserves another try.
func (d *daemon) isDue(file string, r record) bool {
	status := r.status.Value()
	if status == results.Sat || status == results.Unsat && len(d.distrusted) == 0 {
		return r.doubtful
	}
	then, ok := r.heldTerms()
	if !ok || r.doubtful {
		return true
	}
	switch now := currentTerms(d.current(), file); status {
	case results.Unsat:
		return len(then.Word) == 2 && state.Distrusts(d.distrusted, then.Word[0], then.Word[1])
	case results.Timeout, results.Memout:
		return raised(then.Timeout, now.Timeout) || raised(then.Deadline, now.Deadline) ||
			raised(then.Memory, now.Memory) || raised(then.RunMemory, now.RunMemory) ||
			slices.ContainsFunc(now.Solvers, func(name string) bool { return !slices.Contains(then.Solvers, name) })
	case results.Rejected:
		return now.Relaxed && !then.Relaxed || !slices.Equal(then.Limits, now.Limits)
	}
	return !then.Crashes
}

// loadRecords keeps the stored records of the files that are still there.
func (d *daemon) loadRecords(found []inbox.Change) (err error) {
	if d.distrusted, err = d.store.Distrusted(); err != nil {
		return err
	}
	allSeen := len(d.log.Troubles()) == 0
	var unmarked []state.File
	err = d.store.Files(string(d.out), func(f state.File) {
		at, present := slices.BinarySearchFunc(found, f.Name, inbox.ByName)
		switch {
		case present:
			f.Name = found[at].Name // sharing the name's memory
		case allSeen:
			d.forgotten = append(d.forgotten, f.Name)
			return
		}
		r := recordOf(f)
		if then, _ := r.heldTerms(); then.Reader < readerRevision {
			unmarked = append(unmarked, f)
		}
		d.records[f.Name] = r
	})
	if err == nil {
		d.review(unmarked)
	}
	return err
}

// retryWhatIsDue follows a change of settings or of trust.
func (d *daemon) retryWhatIsDue() { d.retryWhere(d.isDue) }

func (d *daemon) retryWhere(due func(name string, r record) bool) {
	for _, name := range slices.Sorted(maps.Keys(d.records)) {
		if r := d.records[name]; d.inputs[name] == nil && due(name, r) {
			d.take(name, r.stamp)
		}
	}
}
