package state

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/results"
)

// ErrHasModel is the charge against a solver whose UNSAT a known model refutes.
var ErrHasModel = errors.New("it claimed UNSATISFIABLE for a formula that has a model")

// Answer is a stored answer.
type Answer struct {
	results.Result
	Version string // as Words takes it
	// Trusted is false if it rests on the word of a member that was caught out.
	Trusted bool
}

// Answer returns what is known of a formula, or nil.
func (s *Store) Answer(digest string) (*Answer, error) {
	// The row's own digest is compared too, as a damaged index may lead to another's.
	const query = `SELECT status, model, solver, version, verification, confirmed_by FROM answers WHERE id = (SELECT id FROM answers WHERE digest = ?1) AND +digest = ?1`
	var a Answer
	found, err := s.one(query, []any{digest}, &a.Status, (*[]byte)(&a.Model), &a.Solver, &a.Version, &a.Verification, &a.ConfirmedBy)
	if !found || err != nil {
		return nil, err
	}
	a.Verified, a.Trusted = a.Verification != "", true
	if words := RestsOn(&a.Result, a.Version); len(words) > 0 {
		all, err := s.Distrusted()
		if err != nil {
			return nil, err
		}
		if a.Trusted = !Fallen(all, words[0]); Fallen(all, words[1:]...) {
			a.Unconfirm()
		}
	}
	return &a, nil
}

// Unconfirm takes the second opinion away.
func (a *Answer) Unconfirm() { a.Verified, a.Verification, a.ConfirmedBy = false, "", "" }

// DropModel removes a stored model that does not hold, so that it convicts nobody.
func (s *Store) DropModel(digest string, model []byte) error {
	return s.apply(do(`DELETE FROM answers WHERE digest = ? AND status = 'sat' AND ifnull(model, x'') = ifnull(?, x'')`, digest, model))
}

// keepAnswer stores an entry's answer, unless that would replace a model with a claim.
// Where the two meet, in either order, it sets aside those who made the claim.
func keepAnswer(tx *sql.Tx, e Entry) (caught []Distrust, err error) {
	r, old := e.Result, Answer{}
	err = tx.QueryRow(`SELECT status, solver, version, confirmed_by FROM answers WHERE digest = ?`, e.Digest).Scan(&old.Status, &old.Solver, &old.Version, &old.ConfirmedBy)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return nil, err
	}
	if old.Status == results.Sat && r.Status == results.Unsat {
		return convict(tx, r.File, Words(r, e.Version))
	}
	_, err = tx.Exec(`REPLACE INTO answers (digest, status, model, solver, version, verification, confirmed_by) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		e.Digest, string(r.Status), []byte(r.Model), r.Solver, e.Version, r.Verification, r.ConfirmedBy)
	if err == nil && old.Status == results.Unsat && r.Status == results.Sat {
		return convict(tx, r.File, Words(&old.Result, old.Version))
	}
	return nil, err
}

const (
	listDistrusted = `SELECT solver, version, reason FROM distrusted`
	addDistrusted  = `INSERT OR IGNORE INTO distrusted VALUES (?, ?, ?)`
)

func convict(tx *sql.Tx, file string, words []Word) ([]Distrust, error) {
	rows, err := tx.Query(listDistrusted)
	if err != nil {
		return nil, err
	}
	var all []Distrust
	var d Distrust
	if err := scan(rows, []any{&d.Solver, &d.Version, &d.Reason}, func() error { all = append(all, d); return nil }); err != nil {
		return nil, err
	}
	caught := Blame(all, fmt.Sprintf("on %s %v", file, ErrHasModel), words...)
	for _, d := range caught {
		if _, err := tx.Exec(addDistrusted, d.Solver, d.Version, d.Reason); err != nil {
			return nil, err
		}
	}
	return caught, nil
}

// Distrust sets a member aside.
func (s *Store) Distrust(d Distrust) error {
	return s.apply(do(addDistrusted, d.Solver, d.Version, d.Reason))
}

// Trust takes entries off the list of those set aside. What fell with them stays out of use.
func (s *Store) Trust(gone []Distrust) error {
	all, err := s.Distrusted()
	if err != nil {
		return err
	}
	var changes []change
	const claims = `SELECT DISTINCT status, solver, version, verification, confirmed_by FROM answers WHERE status = 'unsat'`
	const such = ` WHERE status = 'unsat' AND (solver, version, verification, confirmed_by) = (?, ?, ?, ?)`
	var a Answer
	err = s.each(claims, nil, []any{&a.Status, &a.Solver, &a.Version, &a.Verification, &a.ConfirmedBy}, func() error {
		switch slices.IndexFunc(RestsOn(&a.Result, a.Version), func(w Word) bool { return Fallen(all, w) }) {
		case 0:
			changes = append(changes, do(`DELETE FROM answers`+such, a.Solver, a.Version, a.Verification, a.ConfirmedBy))
		case 1:
			changes = append(changes, do(`UPDATE answers SET verification = '', confirmed_by = ''`+such, a.Solver, a.Version, a.Verification, a.ConfirmedBy))
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, d := range gone {
		changes = append(changes, do(`DELETE FROM distrusted WHERE solver = ? AND version = ?`, d.Solver, d.Version))
	}
	return s.apply(changes...)
}

// Distrusted lists what is set aside.
func (s *Store) Distrusted() (all []Distrust, err error) {
	var d Distrust
	err = s.each(listDistrusted, nil, []any{&d.Solver, &d.Version, &d.Reason}, func() error {
		all = append(all, d)
		return nil
	})
	return all, err
}
