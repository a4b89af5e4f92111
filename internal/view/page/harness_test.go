package page_test

// A real daemon and a real browser. `go test -artifacts` keeps the screenshots.

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/daemon"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// site is a folder with a daemon's folders below it, and a tab.
type site struct {
	*testing.T
	folder string
	tab    context.Context
}

func newSite(t *testing.T) *site {
	testkit.Slow(t)
	testkit.Need(t, "chromium")
	t.Parallel()
	s := &site{T: t, folder: t.TempDir()}
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath("chromium"), chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	})
	limited, giveUp := context.WithTimeout(context.Background(), 3*time.Minute)
	allocator, closeBrowser := chromedp.NewExecAllocator(limited, options...)
	s.tab, _ = chromedp.NewContext(allocator)
	console, listened := chromedp.Console(s.tab), make(chan struct{})
	go func() {
		defer close(listened)
		for message, err := range console {
			if err == nil && message.Type != "debug" && message.Source != "network" { // which has the refusals that the tests bring about
				t.Errorf("the console: %v", message)
			}
		}
	}()
	t.Cleanup(func() {
		closeBrowser()
		giveUp()
		<-listened
	})
	_, err := chromedp.CallBrowser(s.tab, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: s.path("downloads")})
	testkit.Must(t, err)
	s.resize(desktop)
	return s
}

const desktop, phone = 1200, 360

func (s *site) path(parts ...string) string { return filepath.Join(s.folder, filepath.Join(parts...)) }

func (s *site) write(name string, f generate.Formula) string {
	testkit.Must(s, os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	testkit.Must(s, os.Rename(testkit.Write(s, s.path("writing"), f.DIMACS()), s.path(name)))
	return s.path(name)
}

func (s *site) options(args ...string) daemon.Options {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	configs.AddNamedFlags(flags, "watch", "out", "state", "solvers", "cores", "max-active", "timeout", "feedback", "once", "listen", "token-file", "unsat-core")
	usual := []string{"--watch", s.path("in"), "--out", s.path("out"), "--state", s.path("state"), "--solvers=gophersat", "--cores=1"}
	testkit.Must(s, flags.Parse(append(usual, args...)))
	log, err := os.Create(s.path("log"))
	testkit.Must(s, err)
	s.Cleanup(func() { log.Close() })
	return daemon.Options{Load: func() (*configs.Settings, error) { return configs.LoadFlags(flags) }, Log: log}
}

func (s *site) once(args ...string) {
	testkit.Must(s, daemon.Run(s.Context(), s.options(append(args, "--once")...)))
}

// serve returns the page's address.
func (s *site) serve(args ...string) (address string) {
	options, ended := s.options(append(args, "--listen=0")...), make(chan error, 1)
	go func() { ended <- daemon.Run(s.Context(), options) }()
	s.Cleanup(func() { testkit.Must(s, <-ended) })
	testkit.Eventually(s, "the daemon listens", func() bool {
		log, _ := os.ReadFile(s.path("log"))
		address = regexp.MustCompile(`http://[\d.:]+/`).FindString(string(log))
		return address != ""
	})
	return address
}

func (s *site) do(steps ...chromedp.Action[chromedp.Void]) {
	s.Helper()
	testkit.Must(s, chromedp.Do(s.tab, steps...))
}

// helpers are for the expressions of the tests. They see only what a user can.
const helpers = `
	const all = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
	const text = (selector) => all(selector).map((e) => e.textContent).join("|");`

func value[T any](s *site, expression string) T {
	s.Helper()
	v, err := chromedp.Run(s.tab, chromedp.Evaluate[T](fmt.Sprintf("{%s; %s}", helpers, expression)))
	testkit.Must(s, err)
	return v
}

// expect waits until an expression is true.
func (s *site) expect(expression string) {
	s.Helper()
	for deadline := time.Now().Add(30 * time.Second); !value[bool](s, "Boolean("+expression+")"); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.Fatalf("not %s on\n%s", expression, value[string](s, "document.body.innerText"))
		}
	}
}

func (s *site) click(selector string) {
	s.Helper()
	s.expect(fmt.Sprintf("all(%q).length", selector))
	s.do(chromedp.Click(chromedp.CSS(selector)))
}

func (s *site) enter(selector, keys string) {
	s.Helper()
	s.expect(fmt.Sprintf("all(%q).length", selector))
	value[bool](s, fmt.Sprintf("all(%q)[0].select(); true", selector))
	s.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

// drop drags a file onto the page from outside the browser.
func (s *site) drop(path string) {
	s.Helper()
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
		_, err := chromedp.Call(s.tab, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 100, Y: 100, Data: data})
		testkit.Must(s, err)
	}
}

func (s *site) downloaded(name string) (text string) {
	s.Helper()
	testkit.Eventually(s, name+" is downloaded", func() bool {
		content, _ := os.ReadFile(s.path("downloads", name))
		text = string(content)
		return text != ""
	})
	return text
}

func (s *site) resize(width int64) { s.do(chromedp.EmulateViewport(width, 800)) }

// checkLayout holds the page to one screen's width, and its rows to one height each.
func (s *site) checkLayout(name string) {
	s.Helper()
	for _, width := range []int64{phone, desktop} {
		s.resize(width)
		s.expect(fmt.Sprint("innerWidth === ", width, " && document.documentElement.scrollWidth <= innerWidth"))
		s.expect(`all("section").every((e) => e.scrollWidth <= e.clientWidth)`)
		s.expect(`["#jobs summary", "#solvers tr:has(td)", ".lane:not(.chance)"].every((rows) => all(rows).every((e, _, rows) => Math.abs(e.offsetHeight - rows[0].offsetHeight) < 3))`)
		s.expect(`all("#jobs").every((e) => e.offsetTop < innerHeight)`)
		picture, err := chromedp.Run(s.tab, chromedp.FullScreenshot(100))
		testkit.Must(s, err)
		testkit.Write(s, filepath.Join(s.ArtifactDir(), fmt.Sprint(name, "-", width, ".png")), picture)
	}
}
