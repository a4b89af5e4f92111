// Package record holds what is remembered of an input that has a result, and decides
// whether that input, unchanged, is due for another try.
//
// May import: internal/folder/inbox, internal/formula/cnf, internal/formula/dimacs, internal/results, internal/state
package record

import (
	"encoding/json"
	"slices"
	"time"
	"unique"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

// Record is small, since a folder may hold hundreds of thousands.
type Record struct {
	Stamp  inbox.Stamp
	status unique.Handle[results.Status]
	terms  unique.Handle[string]
	doubt  doubt
}

// Of returns the record of a stored file.
func Of(f state.File) Record {
	return Record{Stamp: inbox.Stamp(f.Stamp), status: unique.Make(f.Status), terms: unique.Make(f.Terms)}
}

// Status is that of the input's result.
func (r Record) Status() results.Status { return r.status.Value() }

// StoredTerms is the text that Terms reads.
func (r Record) StoredTerms() string { return r.terms.Value() }

// Terms are those of the input's result, if they can be read. The zero Record has none.
func (r Record) Terms() (t Terms, ok bool) {
	ok = r != Record{} && json.Unmarshal([]byte(r.terms.Value()), &t) == nil
	return t, ok
}

// Terms are what a result depended on, and so what could make it worth another try.
type Terms struct {
	Timeout   time.Duration `json:"timeout,omitempty"`
	Deadline  time.Duration `json:"deadline,omitempty"`
	Memory    int64         `json:"memory,omitempty"`
	RunMemory int64         `json:"run_memory,omitempty"`
	MaxProof  int64         `json:"max_proof,omitempty"`
	Solvers   []string      `json:"solvers,omitempty"`

	Relaxed bool    `json:"relaxed,omitempty"`
	Limits  []int64 `json:"limits,omitempty"`

	// Word is the name and version of each member that an unproved UNSAT rests on.
	Word []string `json:"word,omitempty"`
	// Crashes marks a file that is not tried again because it kills the daemon, or workers.
	Crashes bool `json:"crashes,omitempty"`
	// Withdrawn marks a job that was cancelled on purpose.
	Withdrawn bool `json:"withdrawn,omitempty"`
	// Retried marks one that is to be tried again, with RetryLimit as its timeout if that is set.
	Retried    bool          `json:"retried,omitempty"`
	RetryLimit time.Duration `json:"retry_limit,omitempty"`
	// Proof and Core are set if the result has those files.
	Proof bool `json:"proof,omitempty"`
	Core  bool `json:"core,omitempty"`
	// DSR is set if the proof is in that format.
	DSR bool `json:"dsr,omitempty"`
	// Proved is set if the built-in checker has accepted a proof.
	Proved bool `json:"proved,omitempty"`
	// Wanted is what was asked of an UNSAT result, which it may have failed to bring.
	Wanted Wanted `json:"wanted,omitzero"`
	// Reader is readerRevision in every record that is written.
	Reader int `json:"reader,omitempty"`
}

// Wanted is what the settings ask of an UNSAT result.
type Wanted struct {
	Proved bool `json:"proved,omitempty"`
	Core   bool `json:"core,omitempty"`
	// Required makes an UNSAT that is not proved a timeout.
	Required bool `json:"required,omitempty"`
}

// String is the form in which terms are stored.
func (t Terms) String() string {
	t.Reader = readerRevision
	text, _ := json.Marshal(t)
	return string(text)
}

// raised compares limits, of which 0 is none.
func raised[T ~int64](then, now T) bool { return then != 0 && (now == 0 || now > then) }

// IsDue reports whether an unchanged file deserves another try. It asks for the
// current terms only if it needs them, as most records are of answers.
func (r Record) IsDue(wanted Wanted, current func() Terms, distrusted []state.Distrust) bool {
	status := r.status.Value()
	if status == results.Sat || status == results.Unsat && len(distrusted) == 0 && wanted == (Wanted{}) {
		return r.doubt != noDoubt
	}
	then, ok := r.Terms()
	if !ok || r.doubt != noDoubt || then.Retried {
		return true
	}
	switch status {
	case results.Unsat:
		lacks := wanted.Proved && !then.Proved || wanted.Core && !then.Core
		return then.restOn(distrusted) || lacks && (wanted != then.Wanted || current().allowMoreThan(then))
	case results.Timeout, results.Memout:
		return then.Wanted.Required && !wanted.Required || current().allowMoreThan(then)
	case results.Rejected:
		now := current()
		return now.Relaxed && !then.Relaxed || !slices.Equal(then.Limits, now.Limits)
	}
	return !then.Crashes && !then.Withdrawn
}

// IsDueOnItsOwn is IsDue for a job that no change of the settings concerns, as its caller has had the result.
func (r Record) IsDueOnItsOwn(distrusted []state.Distrust) bool {
	if status := r.Status(); status == results.Sat || status == results.Unsat && len(distrusted) == 0 {
		return false
	}
	then, _ := r.Terms()
	return then.Retried || then.restOn(distrusted)
}

func (t Terms) restOn(distrusted []state.Distrust) bool {
	for word := range slices.Chunk(t.Word, 2) {
		if len(word) == 2 && state.Distrusts(distrusted, word[0], word[1]) {
			return true
		}
	}
	return false
}

// Retried returns a record that is due until a new result replaces it. A limit of 0 is the job's usual one.
func (r Record) Retried(limit time.Duration) Record {
	r.terms = unique.Make(Terms{Retried: true, RetryLimit: limit}.String())
	return r
}

func (t Terms) allowMoreThan(then Terms) bool {
	return raised(then.Timeout, t.Timeout) || raised(then.Deadline, t.Deadline) ||
		raised(then.Memory, t.Memory) || raised(then.RunMemory, t.RunMemory) || raised(then.MaxProof, t.MaxProof) ||
		slices.ContainsFunc(t.Solvers, func(name string) bool { return !slices.Contains(then.Solvers, name) })
}
