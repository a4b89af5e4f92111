package disk

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"satfolio/internal/testkit"
)

func newFile(t *testing.T) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "proof"))
	testkit.Must(t, err)
	t.Cleanup(func() { file.Close() })
	return file
}

func mustSay(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

func TestAProofEndsOnceItHasPassedItsLimit(t *testing.T) {
	proof := Proof{File: newFile(t), Most: 2048}
	for _, want := range []int64{2048, 1024, 0} {
		if room, err := ProofRoom(proof.File.Name(), proof.Most); room != want || err != nil {
			t.Fatalf("room for %d, %v; want %d", room, err, want)
		}
		_, err := proof.Write(make([]byte, 1024))
		testkit.Must(t, err)
	}
	_, err := proof.Write([]byte("0"))
	mustSay(t, err, "2 KiB (--max-proof)")
}

// A sparse file has the size without taking the room.
func TestAProofMayTakeAsMuchAsItLeavesFree(t *testing.T) {
	file := newFile(t)
	free, total := roomBeside(file.Name())
	if total == 0 || file.Truncate(2*free) != nil {
		t.Skip("the temporary folder keeps no count of its room, or has no sparse files")
	}
	_, err := ProofRoom(file.Name(), 0)
	mustSay(t, err, "would fill the disk")

	testkit.Must(t, file.Truncate(free/2))
	if room, err := ProofRoom(file.Name(), 0); err != nil || room < free/8 || room > free*3/8 {
		t.Errorf("room for %d of %d free bytes, %v; want about a quarter", room, free, err)
	}
}

func TestAPipeHasRoomWithoutEnd(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	testkit.Must(t, unix.Mkfifo(pipe, 0o600))
	if room, err := ProofRoom(pipe, 0); room != math.MaxInt64 || err != nil {
		t.Errorf("room for %d, %v", room, err)
	}
}

func TestTheLimitOnAFileIsNamed(t *testing.T) {
	const limit = 64 << 20 // above the files that go test writes meanwhile
	var before unix.Rlimit
	testkit.Must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &before))
	if before.Cur == unix.RLIM_INFINITY && Explain(syscall.EFBIG).Error() != syscall.EFBIG.Error() {
		t.Error("a limit is blamed where there is none")
	}
	testkit.Must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: limit, Max: before.Max}))
	defer func() { testkit.Must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &before)) }()

	proof := Proof{File: newFile(t)}
	_, err := proof.File.Seek(limit-1, 0)
	testkit.Must(t, err)
	_, err = proof.Write([]byte("12"))
	mustSay(t, err, "file too large; see the limit of 64 MiB on a file (ulimit -f)")
	if again := Explain(err); again.Error() != err.Error() {
		t.Errorf("explained twice: %v", again)
	}
	_, err = ProofRoom(proof.File.Name(), 0)
	mustSay(t, err, "its proof reached the limit of 64 MiB")
}

func TestARefusedWriteEndsEveryProofThatWasUnderWay(t *testing.T) {
	first, second := newFile(t).Name(), newFile(t).Name()
	writing := BeginWriting()
	testkit.Must(t, writing.Check(first))

	testkit.Must(t, os.Symlink("/dev/full", first+".probe"))
	for _, proof := range []string{first, second} {
		if err := writing.Check(proof); !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s: %v", proof, err)
		}
	}
	testkit.Must(t, BeginWriting().Check(first))
}

func TestAnUploadLeavesAReserve(t *testing.T) {
	upload := &Upload{File: newFile(t)}
	_, err := upload.Write([]byte("p cnf"))
	testkit.Must(t, err)
	free, total := roomBeside(upload.File.Name())
	if total == 0 {
		t.Skip("the temporary folder keeps no count of its room")
	}
	if err := CheckUpload(upload.File.Name(), free); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("an upload may take all %d free bytes: %v", free, err)
	}
}
