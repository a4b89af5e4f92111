package state

import (
	"database/sql"
	"encoding/json"
	"time"

	"satfolio/internal/results"
	"satfolio/learner"
)

// Entry is what one job adds to the store. Any part may be missing.
type Entry struct {
	Result      *results.Result
	Digest      string // of the formula
	Version     string // of the members behind the answer, as Words takes it
	Observation *learner.Observation
	File        *File
	// Out is the output folder, if the result is that of a watched file.
	Out string
	// Listed is set if the store has this job's answer in its list already, and only its files were missing.
	Listed bool
}

// File records that an input was dealt with.
type File struct {
	Out, Name string
	Stamp     uint64
	SHA256    string
	Status    results.Status
	// Terms are what the status depended on, in the caller's own notation.
	Terms string
}

// Commit stores all the entries or none.
func (s *Store) Commit(entries []Entry) error {
	var changes []change
	now := float64(time.Now().UnixMicro()) / 1e6
	var totals Totals
	for _, e := range entries {
		var cost any
		if r := e.Result; r != nil && !e.Listed {
			cost = r.CPUSeconds
			totals.add(r)
			input, formula := inputOf(r.Job, e.Out, r.File), e.Digest
			if e.Observation != nil {
				formula = e.Observation.ID
			}
			changes = append(changes,
				do(`UPDATE jobs SET superseded = 1 WHERE input = ? AND input != '' AND superseded = 0`, input),
				do(`INSERT INTO jobs (finished, file, status, solver, cached, cpu, wall, result, input, formula) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
					now, r.File, string(r.Status), r.Solver, r.Cached, r.CPUSeconds, r.WallSeconds, string(results.Marshal(*r)), input, formula))
		}
		if e.Observation != nil {
			text, err := json.Marshal(s.withEarlierRuns(*e.Observation))
			if err != nil {
				return err
			}
			changes = append(changes, do(`REPLACE INTO history (id, observation, cost) VALUES (?1, ?2, coalesce(?3, (SELECT cost FROM history WHERE id = ?1)))`, e.Observation.ID, string(text), cost))
		}
		if f := e.File; f != nil {
			changes = append(changes, do(`REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?)`, f.Out, f.Name, int64(f.Stamp), f.SHA256, string(f.Status), f.Terms))
		}
	}
	var reports []func()
	err := s.applyWith(func(tx *sql.Tx) error {
		for _, e := range entries {
			if r := e.Result; r != nil && r.Status.Answered() && !r.Cached {
				liars, err := keepAnswer(tx, e)
				if err != nil {
					return err
				}
				for _, liar := range liars {
					reports = append(reports, func() { s.Caught(liar, r.File) })
				}
			}
		}
		return nil
	}, append(changes, totals.changes()...))
	if err == nil && s.Caught != nil {
		for _, report := range reports {
			report()
		}
	}
	return err
}

// Prune keeps so many of the latest jobs, answers and observations.
func (s *Store) Prune(keep int64) error {
	// Looking first spares an idle daemon the write lock.
	var longest int64
	const spans = `SELECT max(ifnull((SELECT max(id) FROM jobs) - (SELECT min(id) FROM jobs), 0), ifnull((SELECT max(seq) FROM history) - (SELECT min(seq) FROM history), 0))`
	if _, err := s.one(spans, nil, &longest); err != nil || longest < keep {
		return err
	}
	return s.apply(
		do(`DELETE FROM jobs WHERE id <= (SELECT max(id) FROM jobs) - ?`, keep),
		do(`DELETE FROM answers WHERE id <= (SELECT max(id) FROM answers) - ?`, keep),
		do(`DELETE FROM history WHERE seq <= (SELECT max(seq) FROM history) - ?`, keep))
}

// Files visits the record of every input that has a result in a folder.
func (s *Store) Files(out string, visit func(File)) error {
	f := File{Out: out}
	var stamp int64
	return s.each(`SELECT file, stamp, sha256, status, terms FROM files WHERE out = ?`, []any{out}, []any{&f.Name, &stamp, &f.SHA256, &f.Status, &f.Terms}, func() error {
		f.Stamp = uint64(stamp)
		visit(f)
		return nil
	})
}

// FileHash returns the SHA-256 that an input had when it was dealt with.
func (s *Store) FileHash(out, name string) (sha256 string, err error) {
	_, err = s.one(`SELECT sha256 FROM files WHERE out = ? AND file = ?`, []any{out, name}, &sha256)
	return sha256, err
}

// ForgetFiles drops the records of inputs that are gone.
func (s *Store) ForgetFiles(out string, names []string) error {
	changes := make([]change, len(names))
	for i, name := range names {
		changes[i] = do(`DELETE FROM files WHERE out = ? AND file = ?`, out, name)
	}
	return s.apply(changes...)
}
