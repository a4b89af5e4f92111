package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

func (s *site) history() (all []learner.Observation) {
	db, err := state.Open(s.path("state"))
	testkit.Must(s, err)
	defer db.Close()
	testkit.Must(s, db.Verify())
	_, err = db.Observations(0, 1<<30, func(o learner.Observation) { all = append(all, o) })
	testkit.Must(s, err)
	return all
}

// escapee leaves spinning children in its group, in another group, and in
// another session with no parent.
const escapee = `trap '' HUP TERM
sh -c '` + spin + `' &
timeout 600 sh -c '` + spin + `' &
(setsid sh -c '` + spin + `' &)
wait`

func TestSeededKillsLoseNothing(t *testing.T) {
	t.Parallel()
	s, random := newSite(t), rand.New(rand.NewPCG(4, 4))
	s.configure(`solvers = ["gophersat", "walk", "escapee"]` + s.solver("escapee", escapee))
	formulas, kills := map[string]generate.Formula{}, 60
	checkAll := func(mustBeThere bool) {
		for name, f := range formulas {
			if s.has(name) || mustBeThere {
				s.checkAnswer(name, f, map[bool]results.Status{true: results.Sat, false: results.Unsat}[f.BruteForce()])
			}
		}
	}
	for kill := range kills {
		for i := range 4 {
			name := fmt.Sprintf("%d/%d.cnf", i, kill)
			formulas[name] = generate.Random(random.Uint64(), 3, 8, 40)
			s.drop(name, formulas[name])
		}
		p := s.start("run", "--policy", []string{"greedy", "parallel"}[kill%2], "--timeout=20s")
		// The first kills hit the creation of the store. The others let a little work
		// through: a job that never gets to end looks like the cause of the crashes.
		if kill > 5 {
			p.awaitEvent("job_finished", "")
		}
		time.Sleep(time.Duration(random.IntN(25_000)) * time.Microsecond)
		p.kill()
		testkit.Eventually(t, "no process is left", func() bool { return len(s.children()) == 0 })
		checkAll(false)
	}
	s.once()
	checkAll(true)
	if files, _ := filepath.Glob(s.path("out/*/*")); len(files) != 2*len(formulas) || len(s.history()) != len(formulas) {
		t.Errorf("%d files and %d observations for %d inputs", len(files), len(s.history()), len(formulas))
	}
}

func TestNoChildOutlivesAKilledDaemon(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["walk", "escapee"]` + "\ncores = 1" + s.solver("escapee", escapee))
	s.drop("a.cnf", hopeless(0))
	s.drop("b.cnf", hopeless(1))
	p := s.serve("--policy=parallel")
	testkit.Eventually(t, "both jobs have all their processes", func() bool { return len(s.children()) >= 13 })
	p.kill()
	testkit.Eventually(t, "no process is left", func() bool { return len(s.children()) == 0 })
}

func TestTheLimitHoldsForForkersAndSleepers(t *testing.T) {
	t.Parallel()
	for name, body := range map[string]string{"escapee": escapee, "sleeper": "sleep 1000", "stopper": "while :; do kill -STOP $$; done", "churner": "while :; do sh -c :; done"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			s.configure(`solvers = ["s"]` + "\ncores = 1" + s.solver("s", body) + "[[folder]]\npath = 'easy'\nsolvers = ['gophersat']")
			s.drop("a.cnf", hopeless(0))
			s.drop("easy/b.cnf", easySat)
			finished := s.once("--timeout=1s").events("job_finished", "")
			if r := s.expect("a.cnf", results.Timeout); r.CPUSeconds > 1.5 || finished[0].File != "easy/b.cnf" || len(s.children()) > 0 {
				t.Errorf("%+v, with %v left", r, s.children())
			}
		})
	}
}

func TestAFileThatKillsTheDaemonIsGivenUpOn(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["killer"]` + s.solver("killer", `grep -q '^777 0' "$1" && kill -9 $PPID; sleep 0.2; `+denier))
	s.drop("0-poison.cnf", distinctUnsat(776))
	s.dropUnsat(0, 4)
	for starts := 1; s.start("run", "--once").Wait() != nil; starts++ {
		if starts == 12 {
			t.Fatal("it goes on crashing")
		}
	}
	for i := range 4 {
		s.expect(fmt.Sprintf("%03d.cnf", i), results.Unsat)
	}
	if r := s.expect("0-poison.cnf", results.Error); !strings.Contains(r.Error, "daemon died") || len(s.once().events("job_started", "")) > 0 {
		t.Errorf("%+v", r)
	}
}

func (s *site) mount(folder, options string, flags uintptr) {
	s.Helper()
	testkit.Must(s, os.MkdirAll(s.path(folder), 0o777))
	if err := syscall.Mount("tmpfs", s.path(folder), "tmpfs", flags, options); err != nil {
		s.Skipf("needs the right to mount a tmpfs: %v", err)
	}
	if flags&syscall.MS_REMOUNT == 0 {
		s.Cleanup(func() { _ = syscall.Unmount(s.path(folder), syscall.MNT_DETACH) })
	}
}

func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"out", "state"} {
		s := newSite(t)
		s.mount(folder, "size=2m", 0)
		p := s.serve()
		if os.WriteFile(s.path(folder, "filler"), make([]byte, 4<<20), 0o666) == nil {
			t.Fatal("the disk is not full")
		}
		for i := range 5 {
			s.drop(fmt.Sprint(i, ".cnf"), generate.Trivial(i))
		}
		p.awaitEvent("trouble", map[string]string{"out": "no space left", "state": "disk is full"}[folder])
		if s.has("0.cnf") && folder == "out" {
			t.Error("a result appeared on a full disk")
		}
		testkit.Must(t, os.Remove(s.path(folder, "filler")))
		testkit.Eventually(t, "all is done", func() bool { return len(p.events("job_finished", "")) == 5 })
		p.awaitEvent("recovered", "")
		p.stop()
		for i := range 5 {
			s.checkAnswer(fmt.Sprint(i, ".cnf"), generate.Trivial(i), results.Sat)
		}
		if len(s.history()) != 5 {
			t.Errorf("with %s full, %d jobs were learned", folder, len(s.history()))
		}
	}
}

func TestReadOnlyFoldersLoseNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.mount("out", "", syscall.MS_RDONLY)
	s.drop("a.cnf", easySat)
	s.fails("read-only file system", "run", "--once")
	s.fails("read-only file system", "run", "--once", "--state=out/state")
	p := s.serve()
	p.awaitEvent("trouble", "read-only file system")
	s.mount("out", "", syscall.MS_REMOUNT)
	s.await("a.cnf", results.Sat)
}

func TestVanishedFoldersComeBack(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("before.cnf", generate.Trivial(1))
	p := s.serve("--rescan=50ms")
	p.awaitEvent("job_finished", "before.cnf")

	testkit.Must(t, os.Rename(s.path("in"), s.path("away")))
	p.awaitEvent("trouble", "read the folder")
	testkit.Write(t, s.path("away/meanwhile.cnf"), generate.Trivial(2).DIMACS())
	testkit.Must(t, os.Rename(s.path("away"), s.path("in")))
	p.awaitEvent("job_finished", "meanwhile.cnf")

	s.removeInUse("state")
	p.awaitEvent("store_displaced", "")
	testkit.Eventually(t, "it is ready again", func() bool { return len(p.events("ready", "")) == 2 })

	s.removeInUse("out")
	s.drop("after.cnf", generate.Trivial(3))
	for _, name := range []string{"after.cnf", "before.cnf", "meanwhile.cnf"} {
		s.await(name, results.Sat)
	}
	if p.stop(); len(s.history()) != 3 || len(p.events("job_started", "")) != 3 {
		t.Errorf("%d observations", len(s.history()))
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	if os.Geteuid() == 0 {
		testkit.Need(t, "setpriv")
		s.wrapper = []string{"setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"}
	}
	s.drop("locked.cnf", easySat)
	s.drop("shut/a.cnf", easySat)
	s.drop("target.cnf", easyUnsat)
	secret := testkit.Write(t, s.path("secret"), []byte("password\n"))
	for _, err := range []error{
		os.Chmod(s.path("in/locked.cnf"), 0), os.Chmod(s.path("in/shut"), 0), syscall.Mkfifo(s.path("in/fifo.cnf"), 0o666),
		os.Symlink(secret, s.path("in/outside.cnf")), os.Symlink(s.path("in/target.cnf"), s.path("in/inside.cnf")),
		os.Symlink("..", s.path("in/loop")), os.Symlink("nowhere", s.path("in/broken.cnf")),
	} {
		testkit.Must(t, err)
	}
	p := s.serve("--rescan=50ms")
	if r := s.await("locked.cnf", results.Error); !strings.Contains(r.Error, "permission denied") {
		t.Error(r.Error)
	}
	s.await("inside.cnf", results.Unsat)
	p.awaitEvent("trouble", "shut: permission denied")
	testkit.Must(t, os.Chmod(s.path("in/locked.cnf"), 0o644))
	testkit.Must(t, os.Chmod(s.path("in/shut"), 0o755))
	s.await("locked.cnf", results.Sat)
	s.await("shut/a.cnf", results.Sat)
	p.awaitEvent("recovered", "shut")
	// New content that cannot be read must not keep the old answer.
	testkit.Must(t, os.WriteFile(s.path("next"), easyUnsat.DIMACS(), 0))
	testkit.Must(t, os.Rename(s.path("next"), s.path("in/locked.cnf")))
	s.await("locked.cnf", results.Error)
	if _, err := os.Stat(s.path("out/locked.cnf.sol")); err == nil {
		t.Error("the old answer is still there")
	}
	for file, cause := range map[string]string{"fifo.cnf": "FIFO", "outside.cnf": "out of the watched folder", "broken.cnf": "broken symlink"} {
		if skipped := p.events("file_skipped", file); len(skipped) != 1 || !strings.Contains(skipped[0].Message, cause) {
			t.Errorf("%s: %+v", file, skipped)
		}
	}
	if strings.Contains(p.log(), "password") {
		t.Error("a file outside the folder was read")
	}
}

func TestABadStoreIsRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.dropUnsat(0, 30)
	s.once()
	good, err := os.ReadFile(s.path("state", state.FileName))
	testkit.Must(t, err)
	for want, spoil := range map[string]func(db []byte) []byte{
		"is damaged (not an SQLite file)": func(db []byte) []byte { return bytes.Repeat([]byte("x"), 500) },
		"is damaged (database disk":       func(db []byte) []byte { return db[:len(db)/2] },
		"is damaged":                      func(db []byte) []byte { clear(db[len(db)-8192:]); return db },
		"has format 99, which is newer":   func(db []byte) []byte { binary.BigEndian.PutUint32(db[60:], 99); return db },
		"is another program's":            func(db []byte) []byte { db[68]++; return db },
	} {
		spoiled := spoil(bytes.Clone(good))
		testkit.Write(t, s.path("state", state.FileName), spoiled)
		s.fails(state.FileName+" "+want, "run", "--once")
		if after, _ := os.ReadFile(s.path("state", state.FileName)); !bytes.Equal(after, spoiled) {
			t.Errorf("%s: the file was changed", want)
		}
	}
}

func TestBombsAreRefusedUnderAMemoryCap(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	packer, err := zstd.NewWriter(nil)
	testkit.Must(t, err)
	for name, line := range map[string]string{"clauses.cnf.zst": "1 -2 3 0\n", "comment.cnf.zst": "ccccccccc", "clause.cnf.zst": "1 2 3 44 "} {
		// Frames may be strung together: this is 90 GB in about 9 MB.
		testkit.Write(t, s.path("in", name), bytes.Repeat(packer.EncodeAll(bytes.Repeat([]byte(line), 1_000_000), nil), 10_000))
	}
	s.configure(`solvers = ["endless", "late"]` + s.solver("endless", "exec yes v 1") + s.solver("late", `until grep -q run_failed log1; do sleep 0.05; done; `+denier))
	s.drop("good.cnf", easyUnsat)
	s.wrapper = []string{"sh", "-c", `ulimit -d 500000; exec "$@"`, "sh"}
	s.once("--memory=100MB", "--max-unpacked=200MB", "--max-output=1MB")
	for name, limit := range map[string]string{"clauses.cnf.zst": "--memory", "clause.cnf.zst": "--memory", "comment.cnf.zst": "--max-unpacked"} {
		if r := s.expect(name, results.Rejected); !strings.Contains(r.Error, limit) {
			t.Error(r.Error)
		}
	}
	if r := s.expect("good.cnf", results.Unsat); !strings.Contains(fmt.Sprint(r.Warnings), "--max-output") {
		t.Errorf("%+v", r)
	}
}
