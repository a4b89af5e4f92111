package eventlog

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

func TestOnlyTheJournalGetsPriorities(t *testing.T) {
	for _, c := range []struct {
		format    string
		inherited bool
		want      string
	}{
		{"auto", false, `^<7>{.*}\n<6>{.*}\n<4>{.*"shortened".*}\n<3>{.*}\n<3>satfolio: EOF\n$`},
		{"console", false, `^<7>\S+ a\n<6>\S+ b\n<4>\S+ warning: c.*\n<3>\S+ error: d\n<3>satfolio: EOF\n$`},
		{"auto", true, `^({.*}\n){4}satfolio: EOF\n$`},
	} {
		file, err := os.Create(filepath.Join(t.TempDir(), "log"))
		if err != nil {
			t.Fatal(err)
		}
		var stat syscall.Stat_t
		if err := syscall.Stat(file.Name(), &stat); err != nil {
			t.Fatal(err)
		}
		if c.inherited {
			stat.Ino++
		}
		t.Setenv("JOURNAL_STREAM", fmt.Sprintf("%d:%d", stat.Dev, stat.Ino))
		log := New(file, c.format, "debug")
		log.Debug("a").Msg("a")
		log.Info("b").Msg("b")
		log.Warn("c").Msg(strings.Repeat("c", 2*longestLine))
		log.Error("d").Msg("d")
		PrintError(file, io.EOF)
		file.Close()
		if text, _ := os.ReadFile(file.Name()); !regexp.MustCompile(c.want).Match(text) {
			t.Errorf("%+v: %s", c, text)
		}
	}
}
