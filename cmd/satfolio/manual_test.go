package main

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// The pages' commands run in one shell, and must print what the pages show. Only
// the port and the limits are others.
func TestTheManualsSamples(t *testing.T) {
	testkit.Need(t, "bash", "cadical", "minisat", "curl", "jq", "openssl", "python3")
	t.Parallel()
	s := newSite(t)
	var pages string
	for _, name := range []string{"usage.md", "one-formula.md", "api.md", "proofs.md"} {
		text, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", name))
		testkit.Must(t, err)
		pages += string(text)
	}
	pages = strings.NewReplacer("9190", unusedPort(t), "--timeout 60s", "--timeout 500ms").Replace(pages)
	testkit.Must(t, os.Symlink(filepath.Join(testkit.Root(), "examples"), s.path("examples")))
	testkit.Must(t, os.Mkdir(s.path("formulas"), 0o777))
	testkit.Write(t, s.path("formulas", "small.cnf"), []byte("p cnf 3 3\n1 0\n-2 0\n2 3 0\n"))
	testkit.Write(t, s.path("formulas", "pigeons.cnf"), easyUnsat.DIMACS())
	testkit.Write(t, s.path("formulas", "hard.cnf"), generate.Hopeless(1).DIMACS())

	script, want := "trap 'kill $(jobs -p); wait' EXIT\n", ""
	for _, block := range regexp.MustCompile("(?s)```(console|python)\n(.*?)```").FindAllStringSubmatch(pages, -1) {
		if block[1] == "python" {
			testkit.Write(t, s.path("solve.py"), []byte(block[2]))
			continue
		}
		for line := range strings.Lines(strings.ReplaceAll(block[2], "\\\n", "")) {
			command, isCommand := strings.CutPrefix(line, "$ ")
			if want += line; isCommand {
				script += fmt.Sprintf("cat <<'TYPED'\n%sTYPED\n%s", line, command)
			}
			if strings.HasSuffix(line, "&\n") {
				script += `until grep -qs '"ready"' log; do kill -0 $! || exit; sleep 0.02; done` + "\n"
			}
		}
	}
	shell := exec.Command("bash", "-c", script)
	shell.Dir, shell.Env = s.folder, append(os.Environ(), "HOME="+s.folder, "XDG_CONFIG_HOME=", "XDG_STATE_HOME=", "no_proxy=*")
	got, _ := shell.CombinedOutput()
	// A job that is retried may have started by the time of the reply, and another cadical writes another proof.
	varying := regexp.MustCompile(`[\d.]+m?s +[\d-]+ [\d:]+ +|(queued|running) +|core has \d+|: step \d+.*| +`)
	if !strings.Contains(want, "$ python3") || varying.ReplaceAllString(string(got), " ") != varying.ReplaceAllString(want, " ") {
		t.Errorf("the examples give\n%s\nbut the pages have\n%s", got, want)
	}
}

func unusedPort(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer listener.Close()
	return fmt.Sprint(listener.Addr().(*net.TCPAddr).Port)
}
