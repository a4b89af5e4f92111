package publisher

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"satfolio/internal/folder/outbox"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
)

type outcome struct {
	published bool
	obstacle  error
}

func start(t *testing.T, impatient bool) *Publisher {
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(db.Close)
	p := Start(Options{
		Out: outbox.Folder(filepath.Join(t.TempDir(), "out")), Store: db, Log: eventlog.New(io.Discard, "json", "info"),
		Stored: func() error { return nil }, Impatient: impatient, Flooded: func() bool { return false },
	})
	t.Cleanup(p.Close)
	return p
}

func publish(p *Publisher, name string) <-chan outcome {
	done := make(chan outcome, 1)
	entry := state.Entry{Result: &results.Result{File: name, Status: results.Unsat}, Digest: name, File: &state.File{Name: name, SHA256: "hash"}}
	p.Publish(entry, outbox.Place{Folder: p.Out, File: name}, func(published bool, obstacle error) { done <- outcome{published, obstacle} })
	return done
}

func TestABlockedResultIsStoredButItsFileIsNotRecorded(t *testing.T) {
	p := start(t, false)
	testkit.Must(t, os.MkdirAll(filepath.Join(string(p.Out), "blocked.cnf.json"), 0o777))
	for name, free := range map[string]bool{"blocked.cnf": false, "free.cnf": true} {
		got := <-publish(p, name)
		answer, _ := p.Store.Answer(name)
		hash, _ := p.Store.FileHash("", name)
		if got.published != free || (got.obstacle == nil) != free || p.Out.Has(name) != free || (hash != "") != free || answer == nil {
			t.Errorf("%s: %+v, answer %v, hash %q", name, got, answer, hash)
		}
	}
}

func TestWhenTheOutputFolderCannotBeWritten(t *testing.T) {
	for name, c := range map[string]struct {
		impatient bool
		then      func(*Publisher)
		published bool
	}{
		"it waits for the folder": {false, func(p *Publisher) { _ = os.Remove(string(p.Out)) }, true},
		"unless it is hurried":    {false, (*Publisher).Hurry, false},
		"or impatient":            {true, func(*Publisher) {}, false},
	} {
		t.Run(name, func(t *testing.T) {
			p := start(t, c.impatient)
			testkit.Write(t, string(p.Out), nil)
			done := publish(p, "a.cnf")
			if ended := len(done) > 0; ended != c.impatient || len(p.Log.Troubles()) != 1 {
				t.Fatalf("ended is %t after one try, with the troubles %q", ended, p.Log.Troubles())
			}
			c.then(p)
			if got := <-done; got != (outcome{published: c.published}) || p.Out.Has("a.cnf") != c.published {
				t.Errorf("%+v", got)
			}
			if totals, _ := p.Store.Totals(); totals.ByStatus[results.Unsat].Jobs != 1 {
				t.Errorf("want it stored once: %+v", totals)
			}
		})
	}
}
