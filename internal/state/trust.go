package state

import (
	"slices"

	"satfolio/internal/results"
)

// Answer is a stored answer.
type Answer struct {
	results.Result
	Version string // of its solver
	// Trusted is false if it rests on the word of a solver that was caught out.
	Trusted bool
}

// Answer returns what is known of a formula, or nil.
func (s *Store) Answer(digest string) (*Answer, error) {
	const query = `SELECT status, model, solver, version, verification, confirmed_by,
		verification <> '' OR NOT EXISTS (SELECT 1 FROM distrusted d WHERE d.solver = a.solver AND d.version = a.version)
		FROM answers a WHERE digest = ?`
	var a Answer
	found, err := s.one(query, []any{digest}, &a.Status, (*[]byte)(&a.Model), &a.Solver, &a.Version, &a.Verification, &a.ConfirmedBy, &a.Trusted)
	if !found {
		return nil, err
	}
	a.Verified = a.Verification != ""
	return &a, err
}

// Distrust is a version of a solver that gave a wrong answer.
type Distrust struct{ Solver, Version, Reason string }

// Distrusts reports whether a list holds that version of a solver.
func Distrusts(all []Distrust, solver, version string) bool {
	return slices.ContainsFunc(all, func(d Distrust) bool { return d.Solver == solver && d.Version == version })
}

// Distrust sets a solver aside. What it confirmed counts as unconfirmed again.
func (s *Store) Distrust(d Distrust) error {
	return s.apply(
		do(`INSERT OR IGNORE INTO distrusted VALUES (?, ?, ?)`, d.Solver, d.Version, d.Reason),
		do(`UPDATE answers SET verification = '', confirmed_by = '' WHERE verification = ? AND confirmed_by = ?`, results.BySecond, d.Solver))
}

// Trust takes a solver back. Its unconfirmed answers stay out of use.
func (s *Store) Trust(solver string) error {
	return s.apply(
		do(`DELETE FROM answers WHERE verification = '' AND (solver, version) IN (SELECT solver, version FROM distrusted WHERE solver = ?)`, solver),
		do(`DELETE FROM distrusted WHERE solver = ?`, solver))
}

// Distrusted lists the solvers that are set aside.
func (s *Store) Distrusted() (all []Distrust, err error) {
	var d Distrust
	err = s.each(`SELECT solver, version, reason FROM distrusted`, nil, []any{&d.Solver, &d.Version, &d.Reason}, func() error {
		all = append(all, d)
		return nil
	})
	return all, err
}
