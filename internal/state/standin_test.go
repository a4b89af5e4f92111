package state

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"satfolio/internal/testkit"
)

func TestAStoreOnANetworkDiskIsNotBorrowed(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "not", "yet")
	var disk unix.Statfs_t
	testkit.Must(t, unix.Statfs(t.TempDir(), &disk))
	defer func(known []uint32) { networkDisks = known }(networkDisks)
	networkDisks = []uint32{uint32(disk.Type)}
	if _, err := Borrow(t.Context(), folder); err == nil || !strings.Contains(err.Error(), "network disk") || Exists(folder) {
		t.Error(err)
	}
}

func TestADiskThatNeverAnswersIsGivenUp(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, FileName)
	testkit.Must(t, unix.Mkfifo(path, 0o666)) // opening it blocks
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Borrow(ctx, folder); err == nil || !strings.Contains(err.Error(), "does not answer") {
		t.Error(err)
	}
	writer, err := os.OpenFile(path, os.O_WRONLY, 0)
	testkit.Must(t, err)
	_, _ = writer.WriteString(strings.Repeat("x", 100))
	writer.Close()
}

func TestABorrowedStoreIsLeftAloneOnceItShowsDamage(t *testing.T) {
	folder := t.TempDir()
	owner := open(t, folder)
	_, err := owner.writer.Exec(`DROP TABLE answers`)
	testkit.Must(t, err)
	s, err := Borrow(t.Context(), folder)
	testkit.Must(t, err)
	defer s.Close()
	_, first := s.Answer("a")
	later := s.Distrust(Distrust{Solver: "a"})
	if all, _ := owner.Distrusted(); first == nil || later == nil || len(all) > 0 {
		t.Errorf("%v, then %v", first, later)
	}
}
