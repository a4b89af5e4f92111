package replay

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"satfolio/internal/prior"
	"satfolio/internal/testkit"
)

const recording = `{"id":"helped","limit":20,"runs":[{"solver":"cadical","seconds":20},{"solver":"gauss+cadical","seconds":0.05,"finished":true,"step_seconds":0.02,"change":1}]}
{"id":"declined","limit":20,"runs":[{"solver":"cadical","seconds":2,"finished":true},{"solver":"gauss+cadical","seconds":0.01,"failed":true,"step_seconds":0.01}]}
`

func TestARecordingIsReplayedWithItsSteps(t *testing.T) {
	path := filepath.Join(t.TempDir(), "times.jsonl")
	testkit.Write(t, path, []byte(recording))
	s, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if m := s.Members["gauss+cadical"]; m.Step != "gauss" || m.Candidate {
		t.Errorf("%+v", m)
	}
	trace, err := Pass(t.Context(), s, Options{Policy: "greedy", Prior: func(string) prior.Prior { return prior.Prior{"gauss": {Usual: 0.5, Weights: []float64{0}}} }})
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range trace {
		if !line.Solved || line.Instance == "declined" && math.Abs(line.Seconds-2.01) > 1e-6 || line.Instance == "helped" && line.Slices[len(line.Slices)-1].Solver != "gauss+cadical" {
			t.Errorf("%+v", line)
		}
	}
}

func TestABadRecordingIsRefusedByLine(t *testing.T) {
	for _, last := range []string{"{", `{"limit":20}`, `{"limit":6,"runs":[{"solver":"a"}]}`} {
		path := filepath.Join(t.TempDir(), "times.jsonl")
		testkit.Write(t, path, []byte(recording+last))
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "times.jsonl:3: ") {
			t.Errorf("%s: %v", last, err)
		}
	}
}
