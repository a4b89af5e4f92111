// Package eventlog writes the log: JSON lines with an event name for programs,
// or just their messages for a person at a terminal.
//
// May import: nothing of ours.
package eventlog

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/mattn/go-isatty"
	"github.com/rs/zerolog"
)

// Log is safe for concurrent use.
type Log struct {
	out      io.Writer
	logger   atomic.Pointer[zerolog.Logger]
	console  atomic.Bool
	troubles sync.Map // what is wrong, by subject
}

// IsTerminal reports whether w is one.
func IsTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && isatty.IsTerminal(file.Fd())
}

// Colourful reports whether to colour what goes to w.
func Colourful(w io.Writer) bool { return IsTerminal(w) && os.Getenv("NO_COLOR") == "" }

// New returns a log in the format auto, json or console.
func New(out io.Writer, format, level string) *Log {
	l := &Log{out: out}
	l.Configure(format, level)
	return l
}

// Configure changes the format and the level.
func (l *Log) Configure(format, level string) {
	formatted := func(out io.Writer) io.Writer { return bounded{out} }
	if l.console.Store(format == "console" || format == "auto" && IsTerminal(l.out)); l.IsForPeople() {
		formatted = func(out io.Writer) io.Writer { return console{out, Colourful(out)} }
	}
	out := formatted(l.out)
	if isJournal(l.out) {
		out = journal{l.out, formatted}
	}
	least, _ := zerolog.ParseLevel(level)
	logger := zerolog.New(zerolog.SyncWriter(out)).Level(least)
	l.logger.Store(&logger)
}

// IsForPeople reports whether the log is in the console format.
func (l *Log) IsForPeople() bool { return l.console.Load() }

func (l *Log) begin(level zerolog.Level, event string) *zerolog.Event {
	return l.logger.Load().WithLevel(level).Str("time", time.Now().Format("2006-01-02T15:04:05.000Z07:00")).Str("event", event)
}

// Debug begins an event. Its message should stand alone, as the console shows no fields.
func (l *Log) Debug(event string) *zerolog.Event { return l.begin(zerolog.DebugLevel, event) }

// Info is like Debug.
func (l *Log) Info(event string) *zerolog.Event { return l.begin(zerolog.InfoLevel, event) }

// Warn is like Debug.
func (l *Log) Warn(event string) *zerolog.Event { return l.begin(zerolog.WarnLevel, event) }

// Error is like Debug.
func (l *Log) Error(event string) *zerolog.Event { return l.begin(zerolog.ErrorLevel, event) }

// Trouble reports a condition that is retried: once when it begins, and once
// more when err is nil again. The subject completes "cannot …".
func (l *Log) Trouble(subject string, err error) {
	if err == nil {
		if _, was := l.troubles.LoadAndDelete(subject); was {
			l.Info("recovered").Str("subject", subject).Msgf("able to %s again", subject)
		}
	} else if _, known := l.troubles.Swap(subject, err); !known {
		l.Error("trouble").Str("subject", subject).Err(err).Msgf("cannot %s: %v; will keep trying", subject, err)
	}
}

// Troubles lists the conditions that have not been recovered from.
func (l *Log) Troubles() (all []string) {
	l.troubles.Range(func(subject, err any) bool {
		all = append(all, fmt.Sprintf("cannot %s: %v", subject, err))
		return true
	})
	return all
}

// Printable escapes what could break a line or steer a terminal.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

// Seconds writes a time with about three digits.
func Seconds(seconds float64) string {
	switch {
	case seconds < 0.00995:
		return fmt.Sprintf("%.1fms", seconds*1000)
	case seconds < 0.9995:
		return fmt.Sprintf("%.0fms", seconds*1000)
	case seconds < 99.95:
		return fmt.Sprintf("%.3gs", seconds)
	}
	return time.Duration(seconds * float64(time.Second)).Round(time.Second).String()
}

type console struct {
	out      io.Writer
	coloured bool
}

func (c console) Write(line []byte) (int, error) {
	var entry struct{ Level, Event, Message string }
	if err := json.Unmarshal(line, &entry); err != nil {
		return 0, err
	}
	text, colour := Shorten(Printable(entry.Message), longestLine-consoleMargin), "0"
	switch {
	case entry.Event == "job_started" || entry.Event == "job_studied":
		return len(line), nil // one line a job is enough for a person
	case entry.Level == "warn":
		text, colour = "warning: "+text, "33"
	case entry.Level == "error":
		text, colour = "error: "+text, "1;31"
	case entry.Event == "schedule_updated":
		colour = "36"
	case entry.Event == "summary":
		colour = "1"
	}
	clock := time.Now().Format(time.TimeOnly)
	if c.coloured {
		clock, text = "\x1b[2m"+clock+"\x1b[0m", "\x1b["+colour+"m"+text+"\x1b[0m"
	}
	_, err := fmt.Fprintln(c.out, clock, text)
	return len(line), err
}
