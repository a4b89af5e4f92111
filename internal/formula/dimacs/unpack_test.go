package dimacs

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

const packedText, packedClauses = "1 -2 0\n2 3 0\n", "[[1 -2] [2 3]]"

// archives holds packedText in every packing.
func archives(t testing.TB) map[string][]byte {
	t.Helper()
	// Go has no writer for bzip2.
	all := map[string][]byte{"bzip2": []byte("\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xe1\xb4\x6d\xa0\x00\x00\x04\xd8\x00\x00\x10\x40\x02\x78\x00\x20\x00\x21\xa6\x8c\xd4\x21\x80\xe5\x01\x5c\xa3\xdf\x17\x72\x45\x38\x50\x90\xe1\xb4\x6d\xa0")}
	for name, open := range map[string]func(io.Writer) (io.WriteCloser, error){
		"gzip": func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil },
		"xz":   func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) },
		"lzma": func(w io.Writer) (io.WriteCloser, error) { return lzma.NewWriter(w) },
		"zstd": func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) },
	} {
		var packed bytes.Buffer
		w, _ := open(&packed)
		if _, err := io.WriteString(w, packedText); err != nil || w.Close() != nil {
			t.Fatal(name, err)
		}
		all[name] = packed.Bytes()
	}
	return all
}

// unpacked returns the clauses, or "" for a rejection.
func unpacked(t *testing.T, parts ...[]byte) string {
	t.Helper()
	f, err := Read(iotest.DataErrReader(bytes.NewReader(slices.Concat(parts...))), Options{Relaxed: true})
	if err != nil {
		return ""
	}
	defer f.Close()
	return fmt.Sprint(clausesOf(t, f))
}

func TestEveryCutOfAnArchiveIsRejected(t *testing.T) {
	for name, packed := range archives(t) {
		for length := range packed {
			if got := unpacked(t, packed[:length]); got != "" {
				t.Errorf("%s, %d of %d bytes: read as %s", name, length, len(packed), got)
			}
		}
	}
}

func TestZeroPaddingIsIgnored(t *testing.T) {
	for name, packed := range archives(t) {
		for _, zeros := range []int{0, 1, 2, 3, 4, 5, 9, 10, 11, 512 - len(packed), 10241, 1 << 17} {
			if got := unpacked(t, packed, make([]byte, zeros)); got != packedClauses {
				t.Errorf("%s with %d zeros: read as %q", name, zeros, got)
			}
		}
	}
}

func TestNothingElseAfterAnArchiveIsDropped(t *testing.T) {
	const twice = "[[1 -2] [2 3] [1 -2] [2 3]]"
	for name, packed := range archives(t) {
		if got := unpacked(t, packed, packed, make([]byte, 7)); got != twice && (name != "lzma" || got != "") {
			t.Errorf("two %s streams: read as %q", name, got)
		}
		for _, zeros := range []int{0, 1, 4, 10, 10240} {
			for _, rest := range [][]byte{packed, packed[:1], packed[:3], []byte("0"), []byte("-3 0\n")} {
				if got := unpacked(t, packed, make([]byte, zeros), rest); got != "" && got != twice {
					t.Errorf("%s, %d zeros and %q: read as %s", name, zeros, rest, got)
				}
			}
		}
	}
}

func TestAWindowLargerThanTheTextMayBeIsRefused(t *testing.T) {
	packed := archives(t)["lzma"]
	copy(packed[1:], "\x00\x00\x00\x30") // 768 MiB
	if _, err := Read(bytes.NewReader(packed), Options{MaxBytes: 1 << 20}); err == nil || !strings.Contains(err.Error(), "dictionary size") {
		t.Errorf("got %v", err)
	}
}
