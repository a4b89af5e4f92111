package satfolio

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"satfolio/internal/testkit"
)

// fixedRules hold whatever a package's comment allows.
var fixedRules = []struct {
	rule   string
	broken func(from, to string) bool
}{
	{"nothing imports tools", func(from, to string) bool {
		return below(to, "tools") && (!below(from, "tools") || !below(to, "tools/internal"))
	}},
	{"only cmd and tools import internal/lab", func(from, to string) bool {
		return below(to, "internal/lab") && !below(from, "cmd", "tools", "internal/lab")
	}},
	{"the cluster's two sides never import each other", func(from, to string) bool {
		const watcher, worker = "internal/cluster/watcher", "internal/cluster/worker"
		return below(from, watcher) && below(to, worker) || below(from, worker) && below(to, watcher)
	}},
	{"learner imports only its own internal", func(from, to string) bool {
		return below(from, "learner") && !below(to, "learner/internal")
	}},
}

func below(pkg string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
}

// source is what the files of one package say, tests apart.
type source struct {
	comment string
	imports []string // of this module, without its name
}

func readPackages(tree fs.FS) (map[string]source, error) {
	packages := map[string]source{}
	return packages, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		text, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		pkg := packages[path.Dir(name)]
		pkg.comment += file.Doc.Text()
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if ours, found := strings.CutPrefix(imported, "satfolio/"); found && !slices.Contains(pkg.imports, ours) {
				pkg.imports = append(pkg.imports, ours)
			}
		}
		packages[path.Dir(name)] = pkg
		return nil
	})
}

// allowedBy returns the list that ends a package comment. In it, x/... is x and all below.
func allowedBy(comment string) (patterns []string, found bool) {
	match := regexp.MustCompile(`\n\nMay import:((?:.+\n)+)$`).FindStringSubmatch(comment)
	if match == nil {
		return nil, false
	}
	list := strings.Join(strings.Fields(match[1]), " ")
	if list == "nothing of ours." {
		return nil, true
	}
	if !strings.HasSuffix(list, "/...") {
		list = strings.TrimSuffix(list, ".")
	}
	return strings.Split(list, ", "), true
}

func matches(pattern, pkg string) bool {
	folder, subtree := strings.CutSuffix(pattern, "/...")
	return pkg == folder || subtree && below(pkg, folder)
}

func importFaults(t *testing.T, tree fs.FS) (faults []string) {
	t.Helper()
	packages, err := readPackages(tree)
	testkit.Must(t, err)
	names := slices.Sorted(maps.Keys(packages))
	if len(names) == 0 {
		t.Fatal("found no package")
	}
	for _, from := range names {
		allowed, found := allowedBy(packages[from].comment)
		if !found {
			faults = append(faults, from+`: its comment must end with a "May import:" paragraph`)
		}
		for _, pattern := range allowed {
			if !slices.ContainsFunc(names, func(pkg string) bool { return matches(pattern, pkg) }) {
				faults = append(faults, from+" may import "+pattern+", which is no package")
			}
		}
		for _, to := range packages[from].imports {
			if found && !slices.ContainsFunc(allowed, func(pattern string) bool { return matches(pattern, to) }) {
				faults = append(faults, from+" imports "+to+", which its comment does not allow")
			}
			for _, fixed := range fixedRules {
				if fixed.broken(from, to) {
					faults = append(faults, from+" imports "+to+", but "+fixed.rule)
				}
			}
		}
	}
	return faults
}

func TestPackagesImportOnlyWhatTheyMay(t *testing.T) {
	for _, fault := range importFaults(t, os.DirFS(".")) {
		t.Error(fault)
	}
}

func TestEachImportRuleCanFail(t *testing.T) {
	for _, c := range []struct{ from, paragraph, to, want string }{
		{"a", "May import: a,\n// b/...", "b/c", ""},
		{"a", "Imports b.", "b", "must end with"},
		{"a", "May import: nothing of ours.", "b", "does not allow"},
		{"a", "May import: a/...", "ab", "does not allow"},
		{"a", "May import: b, gone", "b", "no package"},
		{"cmd/a", "May import: tools/b", "tools/b", "nothing imports tools"},
		{"daemon", "May import: internal/lab/...", "internal/lab/b", "only cmd and tools"},
		{"internal/cluster/worker", "May import: internal/...", "internal/cluster/watcher", "two sides"},
		{"internal/cluster/watcher", "May import: internal/...", "internal/cluster/worker", "two sides"},
		{"learner", "May import: b", "b", "only its own"},
	} {
		faults := strings.Join(importFaults(t, fstest.MapFS{
			c.from + "/p.go": {Data: []byte("// P.\n//\n// " + c.paragraph + "\npackage p\nimport \"satfolio/" + c.to + "\"\n")},
			c.to + "/q.go":   {Data: []byte("// Q.\n//\n// May import: nothing of ours.\npackage q\n")},
		}), "\n")
		if (faults == "") != (c.want == "") || !strings.Contains(faults, c.want) {
			t.Errorf("%+v: got %q", c, faults)
		}
	}
}
