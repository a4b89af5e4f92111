package satfolio

import (
	"cmp"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"satfolio/internal/testkit"
)

var (
	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`) // to a file of ours: a URL has a colon
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\w -]`)
)

func prose(tree fs.FS, page string) string {
	text, _ := fs.ReadFile(tree, page)
	return codeBlock.ReplaceAllString(string(text), "")
}

func hasAnchor(text, anchor string) bool {
	return slices.ContainsFunc(heading.FindAllStringSubmatch(text, -1), func(h []string) bool {
		return anchor == strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
	})
}

func brokenLinks(tree fs.FS) (broken []string) {
	pages, _ := fs.Glob(tree, "docs/*.md")
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md") {
		for _, l := range link.FindAllStringSubmatch(prose(tree, page), -1) {
			target, anchor := path.Join(path.Dir(page), cmp.Or(l[1], path.Base(page))), l[2]
			if _, err := fs.Stat(tree, target); err != nil || anchor != "" && !hasAnchor(prose(tree, target), anchor) {
				broken = append(broken, page+": "+l[0][1:])
			}
		}
	}
	return broken
}

// packaging/test names the installed manual in TEST_MANUAL_FOLDER.
func TestTheManualsLinksResolve(t *testing.T) {
	tree := os.DirFS(cmp.Or(os.Getenv("TEST_MANUAL_FOLDER"), "."))
	if !link.MatchString(prose(tree, "README.md")) {
		t.Fatal("no README.md with links")
	}
	for _, broken := range brokenLinks(tree) {
		t.Error(broken)
	}
}

func TestBrokenLinksAreFound(t *testing.T) {
	broken := brokenLinks(fstest.MapFS{
		"README.md": {Data: []byte("[a](docs/a.md#its-name) [b](LICENSE) [c](https://example.org/#c)")},
		"docs/a.md": {Data: []byte("## It's `name`\n```\n# shell\n```\n[a](#its-name) [b](#shell) [c](../README.md)")},
	})
	if want := []string{"docs/a.md: (#shell)", "README.md: (LICENSE)"}; !slices.Equal(broken, want) {
		t.Errorf("got %q, want %q", broken, want)
	}
}

// eachMatch gives found the first group of each match in the program and its example settings.
func eachMatch(t *testing.T, pattern string, found func(file, group string)) {
	compiled, matches := regexp.MustCompile(pattern), 0
	testkit.Must(t, fs.WalkDir(os.DirFS("."), ".", func(name string, _ fs.DirEntry, err error) error {
		if ending := path.Ext(name); err != nil || ending != ".go" && ending != ".toml" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := os.ReadFile(name)
		for _, match := range compiled.FindAllSubmatch(text, -1) {
			matches++
			found(name, string(match[1]))
		}
		return err
	}))
	if matches == 0 {
		t.Errorf("nothing matches %s", pattern)
	}
}

func TestThePagesThatTheCodeNamesExist(t *testing.T) {
	eachMatch(t, `(docs/[\w-]+\.md)`, func(file, page string) {
		if _, err := os.Stat(page); err != nil {
			t.Errorf("%s: %v", file, err)
		}
	})
}

func TestTheManualNamesEveryLogEvent(t *testing.T) {
	page := prose(os.DirFS("docs"), "results.md")
	eachMatch(t, `\.(?:Debug|Info|Warn|Error)\("(\w+)"\)`, func(file, event string) {
		if !strings.Contains(page, "`"+event+"`") {
			t.Errorf("docs/results.md lacks %s, from %s", event, file)
		}
	})
}
