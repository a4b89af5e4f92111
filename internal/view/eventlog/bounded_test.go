package eventlog

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestNoLinePassesThreeKilobytes(t *testing.T) {
	long := strings.Repeat("é\x01<", 2000)
	for _, c := range []struct {
		file, warning     string
		warnings, members int
		shortened         string
	}{
		{"a.cnf", "odd", 1, 1, "[]"},
		{strings.Repeat("f", 2000), "odd", 1, 1, "[message]"},
		{strings.Repeat("f", 2000), long, 1, 1, "[message warnings]"},
		{"a.cnf", "odd", 5000, 1, "[warnings]"},
		{"a.cnf", "odd", 1, 100, "[wins]"},
		{long, long, 50, 100, "[message warnings wins file]"},
	} {
		wins := map[string]int{}
		for i := range c.members {
			wins[fmt.Sprintf("%0129d", i)] = i
		}
		var text strings.Builder
		for _, format := range []string{"console", "json"} {
			text.Reset()
			New(&text, format, "info").Error("job_finished").Str("file", c.file).Strs("warnings", slices.Repeat([]string{c.warning}, c.warnings)).
				Interface("wins", wins).Int("done", 7).Msg("about " + c.file + ": the cause")
			if text.Len() > 3000 || strings.Count(text.String(), "\n") != 1 || !utf8.ValidString(text.String()) || !strings.Contains(text.String(), ": the cause") {
				t.Errorf("%d bytes: %s", text.Len(), text.String())
			}
		}
		var line struct {
			Event, File         string
			Warnings, Shortened []string
			Wins                map[string]int
			Done                int
		}
		err := json.Unmarshal([]byte(text.String()), &line)
		if err != nil || fmt.Sprint(line.Shortened) != c.shortened || line.Event != "job_finished" || line.Done != 7 || len(line.Warnings) == 0 || (line.File == c.file) != (c.file != long) {
			t.Errorf("%v, want %s shortened: %s", err, c.shortened, text.String())
		}
	}
}
