package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strconv"

	"satfolio/internal/api"
	"satfolio/tools/internal/harness"
)

// upload compares the daemon's peak memory for 1 GB in the folder and as a body. With
// comments alone the upload's own cost would show; clauses are what the daemon must hold.
func upload(binary string) {
	for _, line := range []string{"c 1234567 -1234568 1234569 0\n", "123456 -123457 123458 0\n"} {
		for _, door := range []string{"body", "folder"} {
			site := harness.NewSite(binary)
			writeGigabyte(site.Path("large.cnf"), line)
			daemon := site.Start("run", "--solvers=walk", "--timeout=10ms", "--idle-learning=0").Ready()
			seconds := timed(func() {
				if door == "body" {
					post(site, site.Path("large.cnf"))
				} else {
					harness.Must(os.Rename(site.Path("large.cnf"), site.Path("inbox", "large.cnf")))
					site.Await("large.cnf")
				}
			})
			status := harness.Get(os.ReadFile(fmt.Sprintf("/proc/%d/status", daemon.Process.Pid)))
			peak := harness.Get(strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64))
			fmt.Printf("%-32q %-6s peak %.1f MB, result after %.1f s\n", line, door, peak*1024/1e6, seconds)
			daemon.Stop()
			harness.Must(os.RemoveAll(site.Folder))
		}
	}
}

func writeGigabyte(path, line string) {
	file, lines := harness.Get(os.Create(path)), 1_000_000_000/len(line)
	out, clauses := bufio.NewWriter(file), 1
	if line[0] != 'c' {
		clauses += lines
	}
	fmt.Fprintf(out, "p cnf 123458 %d\n1 0\n", clauses)
	for range lines {
		_, _ = out.WriteString(line) // Flush tells
	}
	harness.Must(out.Flush())
	harness.Must(file.Close())
}

func post(site harness.Site, path string) {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) { return api.Dial(ctx, site.Path("state")) }
	client := http.Client{Transport: &http.Transport{DialContext: dial}}
	response, err := client.Post("http://satfolio/api/jobs?wait=10m", "", harness.Get(os.Open(path)))
	harness.Must(err)
	defer response.Body.Close()
	if text := harness.Get(io.ReadAll(response.Body)); response.StatusCode != http.StatusOK {
		harness.Must(fmt.Errorf("%s: %s", response.Status, text))
	}
}
