// Package store keeps what must survive a restart, in one SQLite file that
// several processes may use at once.
package store

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

const (
	// FileName is the store's name in the state folder.
	FileName = "satfolio.db"
	// applicationID is "SATF", and tells a store from other SQLite files.
	applicationID = 0x53415446
)

// migrations[i] takes a store from format i to i+1. Released entries never change.
var migrations = []string{`
CREATE TABLE history (
	seq INTEGER PRIMARY KEY AUTOINCREMENT,
	id TEXT NOT NULL UNIQUE,
	observation TEXT NOT NULL,
	cost REAL -- CPU seconds of the job itself, without the runs made to learn from
);
CREATE TABLE policies (
	name TEXT PRIMARY KEY,
	seq INTEGER NOT NULL, -- of the last observation that the state includes
	state BLOB NOT NULL
);
CREATE TABLE answers (
	id INTEGER PRIMARY KEY,
	digest TEXT NOT NULL UNIQUE,
	status TEXT NOT NULL,
	model BLOB,
	solver TEXT NOT NULL,
	version TEXT NOT NULL,
	verification TEXT NOT NULL,
	confirmed_by TEXT NOT NULL
);
CREATE TABLE distrusted (
	solver TEXT NOT NULL,
	version TEXT NOT NULL,
	reason TEXT NOT NULL,
	PRIMARY KEY (solver, version)
);
CREATE TABLE jobs (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	finished REAL NOT NULL, -- seconds since 1970
	file TEXT NOT NULL,
	status TEXT NOT NULL,
	solver TEXT NOT NULL,
	cached INTEGER NOT NULL,
	cpu REAL NOT NULL,
	wall REAL NOT NULL,
	result TEXT NOT NULL
);
CREATE TABLE status_totals ( -- over all jobs ever, also those that were pruned
	status TEXT PRIMARY KEY,
	jobs INTEGER NOT NULL,
	cached INTEGER NOT NULL,
	ran INTEGER NOT NULL, -- jobs that ran a solver
	cpu REAL NOT NULL
) WITHOUT ROWID;
CREATE TABLE solver_totals (
	solver TEXT PRIMARY KEY,
	runs INTEGER NOT NULL,
	wins INTEGER NOT NULL,
	cpu REAL NOT NULL
) WITHOUT ROWID;
CREATE TABLE files (
	out TEXT NOT NULL,
	file TEXT NOT NULL,
	stamp INTEGER NOT NULL,
	sha256 TEXT NOT NULL,
	status TEXT NOT NULL,
	terms TEXT NOT NULL,
	PRIMARY KEY (out, file)
) WITHOUT ROWID;
CREATE TABLE strikes (
	job INTEGER PRIMARY KEY, -- a hash of the file's name and stamp
	strikes INTEGER NOT NULL
);`,
}

// Store is safe for concurrent use.
type Store struct {
	path string
	file os.FileInfo // as it was opened
	// Reading has its own connections, so that it never waits for a disk flush.
	writer, reader *sql.DB
	statements     sync.Map // *sql.Stmt by statementKey
}

// RefusedError is a file that is not used, and is left as it is.
type RefusedError struct{ Path, Cause, Advice string }

func (e *RefusedError) Error() string {
	return fmt.Sprintf("%s %s and was left untouched; %s", e.Path, e.Cause, e.Advice)
}

func damaged(path string, cause any) error {
	return &RefusedError{path, fmt.Sprintf("is damaged (%v)", cause), "restore it from a backup, or move it away to start afresh"}
}

// Open opens the store in a folder, creating or migrating it as needed.
func Open(folder string) (*Store, error) {
	path, err := filepath.Abs(filepath.Join(folder, FileName))
	if err == nil {
		err = os.MkdirAll(folder, 0o777)
	}
	if err == nil {
		err = checkHeader(path)
	}
	if err != nil {
		return nil, err
	}
	s := &Store{path: path}
	address := "file:" + (&url.URL{Path: path}).EscapedPath() + "?_pragma=busy_timeout(10000)"
	if s.writer, err = sql.Open("sqlite", address+"&_pragma=synchronous(NORMAL)&_txlock=immediate"); err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	if s.reader, err = sql.Open("sqlite", address+"&_pragma=query_only(1)"); err != nil {
		return nil, err
	}
	s.reader.SetMaxOpenConns(4)
	s.reader.SetMaxIdleConns(4)
	// Two processes that create the store at once can each be told that it is busy.
	for deadline := time.Now().Add(10 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		if err = s.migrate(); code(err) != codes.SQLITE_BUSY || time.Now().After(deadline) {
			break
		}
	}
	if err == nil {
		s.file, err = os.Stat(path)
	}
	if err != nil {
		s.Close()
		return nil, s.explain(err)
	}
	return s, nil
}

// View opens a store for reading only, which needs no right to write to its folder.
func View(folder string) (*Store, error) {
	path, err := filepath.Abs(filepath.Join(folder, FileName))
	if err == nil {
		err = checkHeader(path)
	}
	if err != nil {
		return nil, err
	}
	s := &Store{path: path}
	// With no writer at work there is no log for a reader to join, nor may it make one.
	for _, mode := range []string{"mode=ro&_pragma=busy_timeout(10000)", "immutable=1"} {
		if s.reader, err = sql.Open("sqlite", "file:"+(&url.URL{Path: path}).EscapedPath()+"?"+mode); err != nil {
			return nil, err
		}
		s.writer = s.reader
		var format int
		if err = s.reader.QueryRow(`PRAGMA user_version`).Scan(&format); err == nil {
			return s, checkFormat(path, format)
		}
		s.Close()
	}
	return nil, s.explain(err)
}

// checkHeader turns foreign and newer files away before SQLite can write to them.
func checkHeader(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer file.Close()
	var header [100]byte
	switch _, err := io.ReadFull(file, header[:]); {
	case errors.Is(err, io.EOF):
		return nil
	case err != nil:
		return damaged(path, err)
	case string(header[:16]) != "SQLite format 3\x00":
		return damaged(path, "not an SQLite file")
	}
	return checkFormat(path, int(binary.BigEndian.Uint32(header[60:])))
}

func checkFormat(path string, format int) error {
	if format > len(migrations) {
		cause := fmt.Sprintf("has format %d, which is newer than this satfolio's %d,", format, len(migrations))
		return &RefusedError{path, cause, "upgrade satfolio or use another --state"}
	}
	return nil
}

func (s *Store) migrate() error {
	const describe = `SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version, pragma_application_id`
	var format, application, tables int
	if err := s.writer.QueryRow(describe).Scan(&format, &application, &tables); err != nil {
		return err
	}
	if application != applicationID && tables > 0 {
		return &RefusedError{s.path, "is another program's database", "use another --state"}
	}
	if err := checkFormat(s.path, format); err != nil {
		return err
	}
	if _, err := s.writer.Exec(`PRAGMA journal_mode = WAL`); err != nil || format == len(migrations) {
		return err
	}
	return s.write(func(tx *sql.Tx) error {
		// Another process may have got here first.
		if err := tx.QueryRow(describe).Scan(&format, &application, &tables); err != nil {
			return err
		}
		for ; format < len(migrations); format++ {
			if _, err := tx.Exec(fmt.Sprintf("%s; PRAGMA user_version = %d; PRAGMA application_id = %d", migrations[format], format+1, applicationID)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Verify reads the whole store in search of damage.
func (s *Store) Verify() error {
	var finding string
	if err := s.reader.QueryRow(`PRAGMA quick_check(1)`).Scan(&finding); err != nil {
		return s.explain(err)
	}
	if finding != "ok" {
		return damaged(s.path, fmt.Sprintf("%.100q", finding))
	}
	return nil
}

// Displaced reports whether the file has been removed or replaced since it was opened.
func (s *Store) Displaced() bool {
	now, err := os.Stat(s.path)
	return errors.Is(err, os.ErrNotExist) || err == nil && !os.SameFile(now, s.file)
}

// Rescue writes a store whose file has vanished back to its place.
func (s *Store) Rescue() error {
	if Exists(filepath.Dir(s.path)) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o777); err != nil {
		return err
	}
	temporary := s.path + ".rescued"
	for _, stale := range []string{temporary, s.path + "-wal", s.path + "-shm"} {
		_ = os.Remove(stale)
	}
	if _, err := s.writer.Exec(`VACUUM INTO ?`, temporary); err != nil {
		return s.explain(err)
	}
	return os.Rename(temporary, s.path)
}

// Close closes the store.
func (s *Store) Close() {
	s.reader.Close()
	s.writer.Close()
}

func code(err error) int {
	var failure *sqlite.Error
	if errors.As(err, &failure) {
		return failure.Code() & 0xff
	}
	return 0
}

// explain names the store in an error of SQLite's.
func (s *Store) explain(err error) error {
	var refused *RefusedError
	switch {
	case err == nil || errors.As(err, &refused):
		return err
	case code(err) == codes.SQLITE_CORRUPT || code(err) == codes.SQLITE_NOTADB:
		return damaged(s.path, err)
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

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

// apply makes all the changes or none.
func (s *Store) apply(changes ...change) error {
	statements := make([]*sql.Stmt, len(changes))
	for i, c := range changes {
		var err error
		if statements[i], err = s.prepared(s.writer, c.query); err != nil {
			return s.explain(err)
		}
	}
	return s.explain(s.write(func(tx *sql.Tx) error {
		for i, c := range changes {
			if _, err := tx.Stmt(statements[i]).Exec(c.args...); err != nil {
				return err
			}
		}
		return nil
	}))
}

// each scans every row of a query into the same places, and calls visit.
func (s *Store) each(query string, args, into []any, visit func() error) error {
	statement, err := s.prepared(s.reader, query)
	if err != nil {
		return s.explain(err)
	}
	rows, err := statement.Query(args...)
	if err != nil {
		return s.explain(err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(into...); err != nil {
			return s.explain(err)
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return s.explain(rows.Err())
}

// one scans a query's row, if it has one.
func (s *Store) one(query string, args []any, into ...any) (found bool, err error) {
	err = s.each(query, args, into, func() error { found = true; return nil })
	return found, err
}

// Exists reports whether a folder holds a store.
func Exists(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, FileName))
	return !errors.Is(err, os.ErrNotExist)
}
