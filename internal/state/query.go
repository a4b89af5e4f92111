package state

import "database/sql"

func (s *Store) write(change func(*sql.Tx) error) error {
	tx, err := s.writer.Begin()
	if err != nil {
		return err
	}
	if err := change(tx); err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		return err
	}
	return tx.Commit()
}

type statementKey struct {
	db    *sql.DB
	query string
}

// prepared parses each query only once. The writer has a single connection, so
// its statements must be prepared before a transaction takes that.
func (s *Store) prepared(db *sql.DB, query string) (*sql.Stmt, error) {
	if failure := s.failure.Load(); failure != nil {
		return nil, *failure
	}
	key := statementKey{db, query}
	if statement, ok := s.statements.Load(key); ok {
		return statement.(*sql.Stmt), nil
	}
	statement, err := db.Prepare(query)
	if err == nil {
		s.statements.Store(key, statement)
	}
	return statement, err
}

// change is one statement of a transaction.
type change struct {
	query string
	args  []any
}

func do(query string, args ...any) change { return change{query, args} }

// failed explains an error, and has a borrowed store remember it.
func (s *Store) failed(err error) error {
	if first := s.failure.Load(); err != nil && first != nil {
		return *first
	} else if err = s.explain(err); err != nil && s.borrowed {
		s.failure.CompareAndSwap(nil, &err)
	}
	return err
}

// apply makes all the changes or none.
func (s *Store) apply(changes ...change) error {
	return s.applyWith(func(*sql.Tx) error { return nil }, changes)
}

// applyWith adds work to the transaction that depends on what is stored.
func (s *Store) applyWith(work func(*sql.Tx) error, changes []change) error {
	statements := make([]*sql.Stmt, len(changes))
	for i, c := range changes {
		var err error
		if statements[i], err = s.prepared(s.writer, c.query); err != nil {
			return s.failed(err)
		}
	}
	return s.failed(s.write(func(tx *sql.Tx) error {
		for i, c := range changes {
			if _, err := tx.Stmt(statements[i]).Exec(c.args...); err != nil {
				return err
			}
		}
		return work(tx)
	}))
}

// each scans every row of a query into the same places, and calls visit.
func (s *Store) each(query string, args, into []any, visit func() error) error {
	statement, err := s.prepared(s.reader, query)
	if err != nil {
		return s.failed(err)
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return s.failed(err)
	}
	var stopped error
	if err = scan(rows, into, func() error { stopped = visit(); return stopped }); stopped != nil {
		return stopped
	}
	return s.failed(err)
}

func scan(rows *sql.Rows, into []any, visit func() error) error {
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return err
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return rows.Err()
}

// one scans a query's row, if it has one.
func (s *Store) one(query string, args []any, into ...any) (found bool, err error) {
	err = s.each(query, args, into, func() error { found = true; return nil })
	return found, err
}
