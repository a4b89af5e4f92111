package configs

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"satfolio/internal/testkit"
)

func loadText(t *testing.T, file string, args ...string) (*Settings, error) {
	t.Helper()
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddFlags(flags, ^Group(0))
	path := testkit.Write(t, filepath.Join(t.TempDir(), "s.toml"), []byte(file))
	testkit.Must(t, flags.Parse(append(args, "--config", path)))
	return Load(flags)
}

func TestExampleShowsEverySettingAtItsDefault(t *testing.T) {
	example, err := os.ReadFile("satfolio.toml")
	testkit.Must(t, err)
	defaults, err := loadText(t, string(example))
	testkit.Must(t, err)
	for _, s := range defaults.table() {
		if !strings.Contains(string(example), "\n#"+s.key+" = ") {
			t.Errorf("%s is missing", s.key)
		}
	}
	shown, err := loadText(t, regexp.MustCompile(`(?m)^#([a-z\[])`).ReplaceAllString(string(example), "$1"))
	testkit.Must(t, err)
	if len(shown.Own) != 1 || len(shown.Steps) != 1 || len(shown.Folders) != 1 {
		t.Errorf("tables: %+v %+v", shown.Own, shown.Folders)
	}
	shown.Own, shown.Steps, shown.Folders, shown.File, shown.State, shown.TimeoutIsSet = nil, nil, nil, defaults.File, defaults.State, false
	if !reflect.DeepEqual(shown, defaults) {
		t.Errorf("the example has\n%+v, the defaults are\n%+v", shown, defaults)
	}
}

func TestFlagsBeatVariablesBeatTheFile(t *testing.T) {
	t.Setenv("SATFOLIO_CORES", "5")
	t.Setenv("SATFOLIO_MAX_ACTIVE", "6")
	s, err := loadText(t, "\ufeffcores = 1\r\nmax_active = 2\r\ntimeout = 1.5\r\n", "--cores", "9")
	if err != nil || s.Cores != 9 || s.MaxActive != 6 || s.Timeout != 1500*time.Millisecond {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestFoldersInherit(t *testing.T) {
	s, err := loadText(t, "[[folder]]\npath = 'a/b/'\ntimeout = '1s'\n[[folder]]\npath = 'a'\npriority = 5\n", "--timeout=7s")
	testkit.Must(t, err)
	for file, want := range map[string][2]float64{"a/b/c/x.cnf": {5, 1}, "a/x.cnf": {5, 7}, "ab/x.cnf": {1, 7}, "a": {1, 7}} {
		if terms := s.TermsFor(file); terms.Priority != want[0] || terms.Timeout.Seconds() != want[1] {
			t.Errorf("%s: %+v", file, terms)
		}
	}
}

func TestErrorsNameKeyAndLine(t *testing.T) {
	const solver = "[[solver]]\nname = 'a'\ncommand = ['x']\n"
	for file, want := range map[string]string{
		"\ntimout = '5s'":                        `s.toml, line 2: unknown key "timout"`,
		"cores = -1":                             `line 1: cores is "-1": expected a whole number`,
		"cores = 1.5":                            `line 1: cores is "1.5"`,
		"timeout = 'soon'":                       `line 1: timeout is "soon": expected a time`,
		"timeout = 5s":                           `in "timeout = 5s"`,
		"priority = nan":                         "priority",
		"watch = 3":                              "line 1: watch",
		"policy = 'best'":                        `no policy is called "best"`,
		"memory = ['1GB']":                       "not a list",
		"[learning]\nx = 1":                      `line 1: unknown key "learning"`,
		"[solver]\nname = 'a'":                   "line 1: write each solver as a [[solver]] table",
		solver + "cores = 2":                     `line 4: unknown key "cores"`,
		solver + solver:                          "line 5: two solvers",
		solver + "[[solver]]\nname = 'b'":        "line 4: solver b needs a command",
		"[[solver]]\ncommand = 'x {cnf}'":        "line 2: command",
		"[[solver]]\ncommand = ['x', '{file}']":  "{file} stands for nothing",
		"[[solver]]\nname = 'a,b'":               "line 2: name",
		"[[folder]]\npath = '../x'":              "line 2: a [[folder]] needs a path",
		"policy = 'single:a'\nsolvers = ['b']":   "needs a among the solvers",
		"max-active = 1\nmax_active = 2\n":       "set twice",
		"cores = 1\ncores = 2":                   "cores",
		"proof-checker = ['drat-trim', '{cnf}']": "must name the proof",
	} {
		if _, err := loadText(t, file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestAReloadKeepsOnlyWhatNeedsARestart(t *testing.T) {
	old, err := loadText(t, "")
	testkit.Must(t, err)
	want, err := loadText(t, "", "--cores=3", "--timeout=1s")
	testkit.Must(t, err)
	args, fixedKeys := []string{"--cores=3", "--timeout=1s"}, []string{}
	for _, change := range strings.Fields(`watch=a out=b state=c once=true follow-symlinks=true answered=move answered-folder=d
		nats=e nats-creds=f nats-ca=g nats-cert=h nats-key=i cluster=j name=k work=true worker-timeout=9s nats-replicas=3 listen=9190`) {
		key, _, _ := strings.Cut(change, "=")
		args, fixedKeys = append(args, "--"+change), append(fixedKeys, key)
	}
	changed, err := loadText(t, "", args...)
	testkit.Must(t, err)
	if keys := changed.KeepFixed(old); !slices.Equal(keys, fixedKeys) {
		t.Errorf("kept %v, want %v", keys, fixedKeys)
	}
	if changed.File = want.File; !reflect.DeepEqual(changed, want) {
		t.Errorf("in force are\n%+v, want\n%+v", changed, want)
	}
	if keys := changed.KeepFixed(old); keys != nil {
		t.Errorf("kept %v, which did not change", keys)
	}
}
