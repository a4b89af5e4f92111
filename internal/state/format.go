package state

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
)

// applicationID is "SATF", and tells a store from other SQLite files.
const applicationID = 0x53415446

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
