package aslib

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/testkit"
)

var tiny = map[string]string{
	"description.txt": `scenario_id: tiny
performance_measures: runtime
performance_type: [runtime]
algorithm_cutoff_time: 100
feature_steps:
  Pre: {provides: [vars, clauses]}
  Dear: {provides: depth}
`,
	"algorithm_runs.arff": `@RELATION runs
@ATTRIBUTE instance_id STRING
@ATTRIBUTE algorithm STRING
@ATTRIBUTE runtime NUMERIC
@ATTRIBUTE runstatus {ok, crash}
@DATA
% Of repeated runs, the first counts.
y,b,7,ok
y,b,8,ok
y,a,3,crash
'x, quoted',a,0,ok
'x, quoted',b,100,ok
`,
	"feature_values.arff": "@attribute instance_id string\n@attribute vars numeric\n@attribute clauses numeric\n@attribute depth numeric\n@data\ny,5,?,9\n",
	"feature_costs.arff":  "@attribute instance_id string\n@attribute Pre numeric\n@attribute Dear numeric\n@data\ny,0.5,60\n",
}

// loadWith loads tiny, with one piece of text replaced.
func loadWith(t *testing.T, old, replacement string) (*Scenario, error) {
	folder := t.TempDir()
	for name, text := range tiny {
		testkit.Must(t, os.WriteFile(filepath.Join(folder, name), []byte(strings.Replace(text, old, replacement, 1)), 0o600))
	}
	return Load(folder)
}

func TestLoadGivesTimesAndCheapFeatures(t *testing.T) {
	const want = "{tiny 100 [a b] [{x, quoted [0.001 +Inf] [] 0 []} {y [+Inf 7] [5 NaN] 0.5 []}] map[]}"
	for _, start := range []string{"", "\uFEFF"} {
		scenario, err := loadWith(t, "", start)
		testkit.Must(t, err)
		if got := fmt.Sprint(*scenario); got != want {
			t.Errorf("files that start with %q:\ngot  %s\nwant %s", start, got, want)
		}
	}
}

func TestErrorsNameThePlaceAndCause(t *testing.T) {
	for _, c := range []struct{ old, replacement, want string }{
		{"[runtime]", "[quality]", "description.txt: performance_type"},
		{"time: 100", "time: '?'", "description.txt: algorithm_cutoff_time is ?"},
		{"y,b,7,ok", "y,b,7", "algorithm_runs.arff, line 8: 3 values for 4 attributes"},
		{"y,b,7,ok", "y,b,soon,ok", `algorithm_runs.arff, line 8: runtime is "soon", not a number`},
		{"runstatus", "status", `algorithm_runs.arff has no attribute "runstatus"`},
		{"@DATA", "DATA", "algorithm_runs.arff, line 6: expected @RELATION"},
		{"y,5,", "y,many,", `feature_values.arff, line 6: vars is "many"`},
	} {
		if _, err := loadWith(t, c.old, c.replacement); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %q: got %v, want %q", c.replacement, err, c.want)
		}
	}
}
