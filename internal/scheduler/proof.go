package scheduler

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

func proofFolder(state string) string { return filepath.Join(state, "proofs") }

// NewProofFile names a file for a proof that is not yet a result.
func NewProofFile(state string) (string, error) {
	folder, err := filepath.Abs(proofFolder(state))
	if err != nil {
		return "", err
	}
	return filepath.Join(folder, fmt.Sprintf("%d-%s.drat", os.Getpid(), rand.Text())), os.MkdirAll(folder, 0o777)
}

// nameProofs names a file for each solver's proof, if one is wanted.
func (r *runs) nameProofs() (err error) {
	for solver := 0; r.setup.Settings.Proof && solver < len(r.proofs) && err == nil; solver++ {
		r.proofs[solver], err = NewProofFile(r.setup.Settings.State)
	}
	return err
}

// RemoveStaleProofs clears away the unfinished proofs of processes that are gone.
func RemoveStaleProofs(state string) {
	entries, _ := os.ReadDir(proofFolder(state))
	for _, entry := range entries {
		owner, _, _ := strings.Cut(entry.Name(), "-")
		if pid, err := strconv.Atoi(owner); err == nil && (pid == os.Getpid() || errors.Is(syscall.Kill(pid, 0), syscall.ESRCH)) {
			_ = os.Remove(filepath.Join(proofFolder(state), entry.Name()))
		}
	}
}
