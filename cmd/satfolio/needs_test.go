package main

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// sandboxed is a site with the mounts that systemd would make: "frozen" stands for
// a folder under ProtectSystem=, and "private" for /tmp under PrivateTmp=.
func sandboxed(t *testing.T, unit string) *site {
	s := newSite(t)
	s.underUnit(unit)
	s.mounting(`mkdir -p frozen private systemd-private-1
mount --bind -o ro frozen frozen
mount --bind systemd-private-1 private`)
	return s
}

// A new setting that names a path must get its place in needs.go.
func TestEveryPathThatTheUnitHidesNamesItsLine(t *testing.T) {
	t.Parallel()
	server := "--nats=" + silentAddress(t)
	for unit, args := range map[string][]string{"satfolio": {"run", server, "--work", "--answered=move", "--listen=0", "--tls-cert=cert"}, "satfolio-worker": {"worker", server}} {
		s := sandboxed(t, unit+".service")
		command := runCommand()
		if args[0] == "worker" {
			command = workerCommand()
		}
		tried := 0
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			path := s.path("private", flag.Name)
			given := map[string]string{"DIR": path, "FILE": path, "COMMAND": path + " {cnf} {proof}"}[flag.Value.Type()]
			if given == "" {
				return
			}
			tried++
			line := append([]string{"--nats-cert=cert", "--nats-key=key", "--proof"}, "--"+flag.Name+"="+given)
			s.fails(fmt.Sprintf("add `BindPaths=%s` under [Service] with `systemctl edit %s`", path, unit), append(args, line...)...)
		})
		if tried < 6 {
			t.Errorf("%s: only %d settings were tried", unit, tried)
		}
		for _, kind := range []string{"solver", "step"} {
			s.configure(fmt.Sprintf("solvers = []\n[[%s]]\nname = \"own\"\ncommand = [%q, \"{cnf}\"]", kind, s.path("private", "own")))
			s.fails("for the command of own", args...)
		}
	}
}

func TestAHiddenCheckerNamesItsLineOnlyIfItIsUsed(t *testing.T) {
	t.Parallel()
	s := sandboxed(t, "satfolio.service")
	checker := "--proof-checker=" + s.path("private", "checker") + " {proof}"
	s.once(checker)
	for _, settings := range []string{"proof = true", "unsat-core = true", "[[folder]]\npath = \"a\"\ncheck-unsat = \"proof\""} {
		s.configure(settings)
		s.fails("BindPaths=", "run", checker)
	}
}

func TestOnlyFoldersThatAreWrittenMustBeWritable(t *testing.T) {
	t.Parallel()
	s := sandboxed(t, "satfolio.service")
	testkit.Write(t, s.path("frozen", "a.cnf"), easySat.DIMACS())
	s.once("--watch=frozen", "--answered-folder=frozen")
	s.expect("a.cnf", results.Sat)

	testkit.Must(t, os.Symlink("frozen", s.path("link")))
	for _, flags := range []string{"--out=frozen", "--out=link", "--state=frozen", "--watch=frozen --answered=delete", "--answered=move --answered-folder=frozen"} {
		s.fails("add `ReadWritePaths="+s.path("frozen")+"`", strings.Fields("run "+flags)...)
	}
}

func TestALinkOutOfTheSandboxNamesItsLine(t *testing.T) {
	t.Parallel()
	s := sandboxed(t, "satfolio.service")
	testkit.Must(t, os.Symlink(testkit.Write(t, s.path("private", "a.cnf"), easySat.DIMACS()), s.path("in", "a.cnf")))
	if p := s.once("--follow-symlinks"); len(p.events("file_skipped", "BindPaths=")) != 1 {
		t.Error("the link was not explained")
	}
}

func TestASolverThatTheUnitHindersNamesItsLine(t *testing.T) {
	t.Parallel()
	s := sandboxed(t, "satfolio.service")
	s.configure(`solvers = ["own"]` + s.solver("own", "LC_ALL=C touch frozen/log"))
	s.drop("a.cnf", easySat)
	s.once()
	if r := s.expect("a.cnf", results.Error); !strings.Contains(r.Error, "ReadWritePaths=") {
		t.Error(r.Error)
	}
}

func TestDefaultFoldersAreWritableUnderTheUnit(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	values := s.underUnit("satfolio.service")
	folder := strings.Join(values("WorkingDirectory"), "")
	if !slices.Contains(values("ReadWritePaths"), folder) || !regexp.MustCompile(`(?m)^d `+folder+` +0?7\d\d satfolio`).MatchString(unitFile(t, "satfolio.tmpfiles")) {
		t.Errorf("the service cannot write to %q, where relative paths start", folder)
	}
}
