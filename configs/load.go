package configs

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
)

// flagValue keeps a flag's text, so that Load can apply it again after a reload.
type flagValue struct {
	text string
	kind string
}

func (f *flagValue) String() string        { return f.text }
func (f *flagValue) Type() string          { return f.kind }
func (f *flagValue) Set(text string) error { f.text = text; return nil }

// AddFlags adds the flags of the given groups, and --config along with Stored.
func AddFlags(flags *pflag.FlagSet, groups Group) {
	var keys []string
	if groups&Stored != 0 {
		keys = append(keys, "config")
	}
	for _, s := range new(Settings).table() {
		if s.group&groups != 0 {
			keys = append(keys, s.key)
		}
	}
	AddNamedFlags(flags, keys...)
}

// AddNamedFlags adds the flags of single settings, and --config if it is named.
func AddNamedFlags(flags *pflag.FlagSet, keys ...string) {
	if slices.Contains(keys, "config") {
		flags.String("config", "", "settings `FILE` (default "+userFile()+", if it exists)")
	}
	for _, s := range new(Settings).table() {
		if !slices.Contains(keys, s.key) {
			continue
		}
		flag := flags.VarPF(&flagValue{s.initial, s.value.kind}, s.key, "", s.help)
		if s.value.kind == toggleKind {
			flag.NoOptDefVal = "true"
		}
	}
}

func userFile() string {
	base, _ := os.UserConfigDir()
	return filepath.Join(base, "satfolio", "satfolio.toml")
}

// Load returns the settings in force. The flags come from AddFlags, or are nil.
func Load(flags *pflag.FlagSet) (*Settings, error) {
	file := os.Getenv("SATFOLIO_CONFIG")
	if _, err := os.Stat(userFile()); file == "" && err == nil {
		file = userFile()
	}
	return load(flags, file, os.Getenv)
}

// LoadFlags is Load without variables and file, for results that must not
// depend on who asks.
func LoadFlags(flags *pflag.FlagSet) (*Settings, error) {
	return load(flags, "", func(string) string { return "" })
}

func load(flags *pflag.FlagSet, defaultFile string, variable func(string) string) (*Settings, error) {
	given := map[string]string{}
	if flags != nil {
		flags.Visit(func(f *pflag.Flag) {
			if _, ours := f.Value.(*flagValue); ours || f.Name == "config" {
				given[f.Name] = f.Value.String()
			}
		})
	}
	s := &Settings{File: cmp.Or(given["config"], defaultFile)}
	table := s.table()
	for _, entry := range table {
		if err := entry.value.set(entry.initial); err != nil {
			return nil, fmt.Errorf("default of %s: %w", entry.key, err)
		}
	}
	file, err := readFile(s.File)
	if err != nil {
		return nil, err
	}
	s.TimeoutIsSet = file.values["timeout"] != nil || variable("SATFOLIO_TIMEOUT") != "" || given["timeout"] != ""
	if err := file.applyTo(s); err != nil {
		return nil, err
	}
	for _, entry := range table {
		source := "SATFOLIO_" + strings.ToUpper(strings.ReplaceAll(entry.key, "-", "_"))
		text := variable(source)
		if flagText, isFlag := given[entry.key]; isFlag {
			source, text = "--"+entry.key, flagText
		} else if text == "" {
			continue
		}
		if err := entry.value.set(text); err != nil {
			return nil, fmt.Errorf("%s is %q: %w", source, text, err)
		}
	}
	// Folders come last, as they inherit from the settings in force.
	if err := file.applyFoldersTo(s); err != nil {
		return nil, err
	}
	return s, s.checkTogether()
}

// KeepFixed undoes changes to the settings that need a restart, and returns their keys.
func (s *Settings) KeepFixed(old *Settings) (keys []string) {
	oldTable := old.table()
	for i, entry := range s.table() {
		now, before := entry.value.to, oldTable[i].value.to
		if entry.group&fixed != 0 && !reflect.DeepEqual(now, before) {
			reflect.ValueOf(now).Elem().Set(reflect.ValueOf(before).Elem())
			keys = append(keys, entry.key)
		}
	}
	return keys
}

func (s *Settings) checkTogether() error {
	only, single := strings.CutPrefix(s.Policy, "single:")
	switch {
	case single && len(s.Solvers) > 0 && !slices.Contains(s.Solvers, only):
		return fmt.Errorf("policy %s needs %s among the solvers (%s)", s.Policy, only, strings.Join(s.Solvers, ","))
	case s.Work && s.NATS == "":
		return errors.New("work is set, but nats is not; without a server satfolio solves everything itself anyway")
	case s.NATSKey != "" && s.NATSCert == "":
		return errors.New("nats-key needs nats-cert")
	case s.TLSKey != "" && s.TLSCert == "":
		return errors.New("tls-key needs tls-cert")
	case len(s.ProofChecker) > 0 && !strings.Contains(strings.Join(s.ProofChecker, " "), "{proof}"):
		return errors.New(`proof-checker must name the proof, as in ["drat-trim", "{cnf}", "{proof}"]`)
	}
	return nil
}
