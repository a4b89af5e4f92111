package configs

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// section is the top of a settings file, or one of its [[tables]].
type section struct {
	file   string
	place  string         // such as "solver#2"; empty at the top
	lines  map[string]int // by place and key, for the whole file
	values map[string]any
}

func readFile(name string) (section, error) {
	top := section{file: name}
	if name == "" {
		return top, nil
	}
	text, err := os.ReadFile(name)
	if err == nil {
		text, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	}
	if err != nil {
		return top, fmt.Errorf("reading the settings file: %w", err)
	}
	if err := toml.Unmarshal(text, &top.values); err != nil {
		var syntax *toml.DecodeError
		if !errors.As(err, &syntax) {
			return top, fmt.Errorf("%s: %w", name, err)
		}
		line, _ := syntax.Position()
		lines := strings.Split(string(text), "\n")
		return top, fmt.Errorf("%s, line %d: %s, in %.60q", name, line, strings.TrimPrefix(err.Error(), "toml: "), withoutSecret(strings.TrimSpace(lines[min(max(line, 1), len(lines))-1])))
	}
	top.lines = keyLines(text)
	return top, nil
}

// withoutSecret drops what may be the password of a URL.
func withoutSecret(text string) string {
	if at := strings.LastIndexByte(text, '@'); at >= 0 {
		return "…" + text[at:]
	}
	return text
}

// keyLines finds where each key stands, which decoding into a map forgets.
func keyLines(text []byte) map[string]int {
	lines, tables, place := map[string]int{}, map[string]int{}, ""
	var parser unstable.Parser
	for parser.Reset(text); parser.NextExpression(); {
		expression := parser.Expression()
		keys := expression.Key()
		if !keys.Next() {
			continue
		}
		key, line := string(keys.Node().Data), parser.Shape(keys.Node().Raw).Start.Line
		if expression.Kind == unstable.KeyValue {
			lines[place+" "+key] = line
			continue
		}
		tables[key]++
		place = fmt.Sprintf("%s#%d", key, tables[key])
		lines[" "+key], lines[place+" "] = line, line
	}
	return lines
}

func (s section) errorf(key, format string, args ...any) error {
	table, _, _ := strings.Cut(s.place, "#")
	line := cmp.Or(s.lines[s.place+" "+key], s.lines[s.place+" "], s.lines[" "+table])
	return fmt.Errorf("%s, line %d: %s", s.file, line, fmt.Sprintf(format, args...))
}

// apply sets every key of the section but the named tables.
func (s section) apply(table []setting, tables ...string) error {
	seen := map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(s.values)) {
		if slices.Contains(tables, key) {
			continue
		}
		dashed := strings.ReplaceAll(key, "_", "-")
		at := slices.IndexFunc(table, func(entry setting) bool { return entry.key == dashed })
		switch {
		case at < 0 && s.place != "":
			var keys []string
			for _, entry := range table {
				keys = append(keys, entry.key)
			}
			return s.errorf(key, "unknown key %q; this table takes %s, and general settings go above the first table", key, strings.Join(keys, ", "))
		case at < 0:
			return s.errorf(key, "unknown key %q; `satfolio run --help` lists the settings", key)
		case seen[dashed]:
			return s.errorf(key, "%s is set twice", dashed)
		}
		seen[dashed] = true
		if err := setFromTOML(table[at].value, s.values[key]); err != nil {
			return s.errorf(key, "%s is %.60q: %v", key, withoutSecret(fmt.Sprint(s.values[key])), err)
		}
	}
	return nil
}

func setFromTOML(v value, decoded any) error {
	isList := v.setAll != nil
	switch decoded := decoded.(type) {
	case []any:
		if !isList {
			return errors.New("expected one value, not a list")
		}
		items := make([]string, len(decoded))
		for i, item := range decoded {
			var isText bool
			if items[i], isText = item.(string); !isText {
				return errors.New("expected a list of strings in quotes")
			}
		}
		return v.setAll(items)
	case string:
		if v.kind != commandKind {
			return v.set(decoded)
		}
	case bool, int64, float64:
		if !isList && v.kind != pathKind {
			return v.set(fmt.Sprint(decoded))
		}
	}
	if isList {
		return errors.New(`expected a list, as in ["a", "b"]`)
	}
	return errors.New("expected a value of another type")
}

func (s section) tables(name string) ([]section, error) {
	decoded, present := s.values[name]
	items, isList := decoded.([]any)
	var sections []section
	for i, item := range items {
		values, isTable := item.(map[string]any)
		isList = isList && isTable
		sections = append(sections, section{s.file, fmt.Sprintf("%s#%d", name, i+1), s.lines, values})
	}
	if present && !isList {
		return nil, s.errorf(name, "write each %s as a [[%s]] table", name, name)
	}
	return sections, nil
}

func (s section) applyTo(settings *Settings) error {
	if err := s.apply(settings.table(), "solver", "step", "folder"); err != nil {
		return err
	}
	var err error
	if settings.Own, err = s.programs("solver"); err == nil {
		settings.Steps, err = s.programs("step")
	}
	return err
}

// programs reads the [[solver]] or the [[step]] tables.
func (s section) programs(kind string) (all []Solver, err error) {
	tables, err := s.tables(kind)
	for _, table := range tables {
		var own Solver
		keys := []setting{{key: "name", value: name(&own.Name)}, {key: "command", value: command(&own.Command, stepPlaceholders)}}
		if kind == "solver" {
			keys[1].value = command(&own.Command, solverPlaceholders)
			keys = append(keys, setting{key: "incomplete", value: toggle(&own.Incomplete)}, setting{key: "options", value: options(&own.Options)})
		}
		switch err := table.apply(keys); {
		case err != nil:
			return nil, err
		case own.Name == "":
			return nil, table.errorf("", "a [[%s]] needs a name", kind)
		case len(own.Command) == 0:
			return nil, table.errorf("command", "%s %s needs a command", kind, own.Name)
		case kind == "step" && strings.Contains(own.Name, "+"):
			return nil, table.errorf("name", "a step's name cannot hold a +, which joins it to a solver's")
		case slices.ContainsFunc(all, func(other Solver) bool { return other.Name == own.Name }):
			return nil, table.errorf("name", "two %ss have the name %s", kind, own.Name)
		}
		all = append(all, own)
	}
	return all, err
}

func (s section) applyFoldersTo(settings *Settings) error {
	tables, err := s.tables("folder")
	pathOf := func(table section) string {
		text, _ := table.values["path"].(string)
		return filepath.Clean(text)
	}
	slices.SortStableFunc(tables, func(a, b section) int { return cmp.Compare(pathOf(a), pathOf(b)) }) // parents first
	for _, table := range tables {
		folder := Folder{Path: pathOf(table), Terms: settings.TermsFor(pathOf(table))}
		inherited := settings.ChecksFor(folder.Path)
		own := settings.WithChecks(inherited)
		err := table.apply(slices.Concat(folder.table(), own.checksTable(), []setting{{key: "path", value: path(new(string))}}))
		if checks := own.ChecksFor(""); checks != inherited {
			folder.Checks = &checks
		}
		switch {
		case err != nil:
			return err
		case folder.Path == "." || !fs.ValidPath(folder.Path):
			return table.errorf("path", `a [[folder]] needs a path below the watched folder, such as "urgent"`)
		case slices.ContainsFunc(settings.Folders, func(other Folder) bool { return other.Path == folder.Path }):
			return table.errorf("path", "two folders have the path %q", folder.Path)
		}
		settings.Folders = append(settings.Folders, folder)
	}
	return err
}
