package solvers

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestACrashIsQuotedByItsCause(t *testing.T) {
	stack := strings.Repeat("main.search()\n\t/src/main.go:20 +0x1a\n", 300)
	for _, c := range []struct{ text, want string }{
		{strings.Repeat("x", 4090) + "\npanic: index out of range [0]\n\ngoroutine 1 [running]:\n" + stack, "panic: index out of range [0]"},
		{"fatal error: out of memory\n" + stack + "panic: later\n", "fatal error: out of memory"},
		{"thread 'main' panicked at a.rs:2:5:\nno watch\nnote: run with RUST_BACKTRACE=1\n", "thread 'main' panicked at a.rs:2:5: no watch"},
		{"Exception in thread main Error: heap\n\tat Main.main(Main.java:3)\n", "Exception in thread main Error: heap"},
		{"terminate called after throwing 'E'\n  what(): full\nAborted\n", "terminate called after throwing 'E' what(): full"},
		{"s: a.c:3: Assertion `n' failed.\nAborted (core dumped)\n", "s: a.c:3: Assertion `n' failed."},
		{"Traceback (most recent call last):\n  File a.py\nKeyError: 3\n", "KeyError: 3"},
		{"starting\npanic: no line end", "panic: no line end"},
	} {
		report := testkit.Write(t, filepath.Join(t.TempDir(), "report"), []byte(c.text))
		o := finish(t, script(t, `cat "$1" >&2; exit 2`, report), generate.Trivial(0), RunOptions{})
		if o.Status != Failed || !strings.HasSuffix(o.Err.Error(), fmt.Sprintf("saying %q", c.want)) {
			t.Errorf("status %d, %v; want %q", o.Status, o.Err, c.want)
		}
	}
}
