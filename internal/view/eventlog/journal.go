package eventlog

import (
	"fmt"
	"io"
	"log/syslog"
	"os"
	"syscall"

	"github.com/rs/zerolog"
)

// isJournal reports whether w leads straight to systemd's journal. The variable
// alone does not tell, as a process inherits it when its output is redirected.
func isJournal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	if !isFile {
		return false
	}
	info, err := file.Stat()
	if err != nil {
		return false
	}
	stat, isKnown := info.Sys().(*syscall.Stat_t)
	return isKnown && os.Getenv("JOURNAL_STREAM") == fmt.Sprintf("%d:%d", stat.Dev, stat.Ino)
}

var priorities = map[zerolog.Level]syslog.Priority{
	zerolog.DebugLevel: syslog.LOG_DEBUG,
	zerolog.InfoLevel:  syslog.LOG_INFO,
	zerolog.WarnLevel:  syslog.LOG_WARNING,
	zerolog.ErrorLevel: syslog.LOG_ERR,
}

// journal gives each line the priority of its level.
type journal struct {
	out       io.Writer
	formatted func(io.Writer) io.Writer
}

func (j journal) Write(line []byte) (int, error) { return j.WriteLevel(zerolog.InfoLevel, line) }

func (j journal) WriteLevel(level zerolog.Level, line []byte) (int, error) {
	return j.formatted(prefixed{j.out, priorities[level]}).Write(line)
}

// prefixed begins a line with a mark such as <4>, which the journal takes off again.
type prefixed struct {
	out      io.Writer
	priority syslog.Priority
}

func (p prefixed) Write(line []byte) (int, error) {
	_, err := fmt.Fprintf(p.out, "<%d>%s", p.priority, line)
	return len(line), err
}

// PrintError writes the error that ends the program.
func PrintError(out io.Writer, err error) {
	if isJournal(out) {
		out = prefixed{out, syslog.LOG_ERR}
	}
	fmt.Fprintln(out, "satfolio:", Printable(err.Error()))
}
