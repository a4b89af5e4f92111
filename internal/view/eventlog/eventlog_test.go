package eventlog

import (
	"encoding/json"
	"io"
	"strings"
	"testing"
)

func TestATroubleIsLoggedWhenItBeginsAndEnds(t *testing.T) {
	var text strings.Builder
	log := New(&text, "auto", "info")
	for _, c := range []struct {
		err      error
		event    string
		troubles int
	}{{nil, "", 0}, {io.EOF, "trouble", 1}, {io.ErrShortWrite, "", 1}, {nil, "recovered", 0}, {nil, "", 0}} {
		text.Reset()
		log.Trouble("write", c.err)
		var line struct{ Event string }
		if _ = json.Unmarshal([]byte(text.String()), &line); line.Event != c.event || len(log.Troubles()) != c.troubles {
			t.Errorf("%+v: logged %q, with %q", c, text.String(), log.Troubles())
		}
	}
}

func TestTheConsoleKeepsAMessageOnOneHarmlessLine(t *testing.T) {
	var text strings.Builder
	log := New(&text, "console", "warn")
	log.Info("ready").Msg("below the level")
	log.Warn("file_skipped").Msg("é\x1b[31m\n.cnf")
	if _, got, _ := strings.Cut(text.String(), " "); got != `warning: é\x1b[31m\n.cnf`+"\n" {
		t.Errorf("%q", got)
	}
}

func TestSeconds(t *testing.T) {
	for seconds, want := range map[float64]string{0.00123: "1.2ms", 0.0123: "12ms", 0.9996: "1s", 12.34: "12.3s", 99.96: "1m40s"} {
		if got := Seconds(seconds); got != want {
			t.Errorf("%g: %s", seconds, got)
		}
	}
}
