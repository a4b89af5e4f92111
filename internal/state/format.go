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
);`, `
ALTER TABLE jobs ADD input TEXT NOT NULL DEFAULT ''; -- see inputOf
ALTER TABLE jobs ADD formula TEXT NOT NULL DEFAULT ''; -- an id in history
ALTER TABLE jobs ADD superseded INTEGER NOT NULL DEFAULT 0;
CREATE TABLE superseded_totals ( -- the part of status_totals that later results have replaced
	status TEXT PRIMARY KEY,
	jobs INTEGER NOT NULL,
	cached INTEGER NOT NULL,
	proved INTEGER NOT NULL
) WITHOUT ROWID;
CREATE TRIGGER count_superseded AFTER UPDATE OF superseded ON jobs BEGIN
	INSERT INTO superseded_totals VALUES (old.status, 1, old.cached, instr(old.result, '"verification":"proof"') > 0)
	ON CONFLICT DO UPDATE SET jobs = jobs + 1, cached = cached + excluded.cached, proved = proved + excluded.proved;
END;
-- Format 1 recorded neither link, so each is made only where nothing else fits: to a watched
-- file by name and content, and to the history by the CPU time. Rewriting a full store would
-- take too long for a call of solve, so older results are linked only if their file had a miss.
UPDATE jobs SET input = (
	SELECT iif(count(*) = 1, out || '//' || file, '') FROM files
	WHERE out IN (SELECT out FROM files) AND file = jobs.file AND instr(jobs.result, '"sha256":"' || sha256 || '"')
) WHERE id > (SELECT max(id) FROM jobs) - 5000 OR file IN (SELECT file FROM jobs WHERE status NOT IN ('sat', 'unsat'));
UPDATE jobs SET formula = link.formula FROM (
	SELECT max(job) AS job, max(formula) AS formula FROM (
		SELECT id AS job, NULL AS formula, cpu FROM jobs WHERE id > (SELECT max(id) FROM jobs) - 5000 UNION ALL
		SELECT NULL, id, cost FROM history WHERE seq > (SELECT max(seq) FROM history) - 5000
	) GROUP BY cpu HAVING count(job) = 1 AND count(formula) = 1
) link WHERE id = link.job;
CREATE INDEX jobs_by_input ON jobs (input, superseded) WHERE input != '';
UPDATE jobs SET superseded = 1 WHERE input != '' AND id NOT IN (SELECT max(id) FROM jobs WHERE input != '' GROUP BY input);`,
}

// jobsTable lets a store of format 1 be viewed, which cannot migrate it.
func (s *Store) jobsTable() string {
	if s.isFormat1 {
		return `(SELECT *, '' AS input, '' AS formula, 0 AS superseded FROM jobs)`
	}
	return "jobs"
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
