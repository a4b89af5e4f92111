// Package natsserver runs real NATS servers on loopback, for tests and the soak tool.
//
// May import: configs, internal/testkit
package natsserver

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"satfolio/configs"
	"satfolio/internal/testkit"
)

// Start returns the default settings, aimed at a new server on a free loopback port.
func Start(t testing.TB) *configs.Settings {
	t.Helper()
	testkit.Need(t, "nats-server")
	folder := t.TempDir()
	server := exec.Command("nats-server", "-js", "-a", "127.0.0.1", "-p", "-1", "-sd", folder, "--ports_file_dir", folder)
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	testkit.Must(t, server.Start())
	t.Cleanup(func() { _, _ = server.Process.Kill(), server.Wait() })
	var ports struct{ NATS []string }
	testkit.Eventually(t, "the NATS server listens", func() bool {
		text, _ := os.ReadFile(filepath.Join(folder, fmt.Sprintf("nats-server_%d.ports", server.Process.Pid)))
		return json.Unmarshal(text, &ports) == nil
	})
	settings, err := configs.LoadFlags(nil)
	testkit.Must(t, err)
	settings.NATS, settings.State, settings.Solvers = ports.NATS[0], t.TempDir(), []string{"gophersat"}
	return settings
}
