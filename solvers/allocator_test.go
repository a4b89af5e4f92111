package solvers

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// tunablesSeen returns those that a run starts with.
func tunablesSeen(t *testing.T, formula generate.Formula, options RunOptions) string {
	t.Helper()
	seen := filepath.Join(t.TempDir(), "seen")
	finish(t, script(t, `env | sed -n 's/^GLIBC_TUNABLES=//p' >`+seen), formula, options)
	text, err := os.ReadFile(seen)
	testkit.Must(t, err)
	return strings.TrimSpace(string(text))
}

func TestHugePagesAreAskedForWhereTheyPay(t *testing.T) {
	if limitsAddresses() {
		t.Skip("there is a limit on address space")
	}
	const own = "glibc.malloc.hugetlb=0"
	large, wanted := generate.Random(1, 3, 200, 800), RunOptions{HugePages: true}
	for _, c := range []struct {
		name, own, want string
		formula         generate.Formula
		options         RunOptions
	}{
		{"wanted", "", hugeHeap, large, wanted},
		{"the user's own come last", own, hugeHeap + ":" + own, large, wanted},
		{"not wanted", own, own, large, RunOptions{}},
		{"tiny formula", "", "", generate.Trivial(0), wanted},
	} {
		t.Setenv("GLIBC_TUNABLES", c.own)
		if got := tunablesSeen(t, c.formula, c.options); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}

	testkit.Must(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: 1 << 46, Max: unix.RLIM_INFINITY}))
	got := tunablesSeen(t, large, wanted)
	testkit.Must(t, unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: unix.RLIM_INFINITY, Max: unix.RLIM_INFINITY}))
	if got != "" {
		t.Errorf("under ulimit -v: got %q", got)
	}
}
