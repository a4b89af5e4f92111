package packing_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"testing"

	"satfolio/internal/formula/packing"
	"satfolio/internal/testkit"
)

func TestWhatIsPackedOpensWithTheToolThatItsNameSuggests(t *testing.T) {
	var long []byte
	for i := range 20_000 {
		long = fmt.Appendf(long, "%d -%d 0\n", i*i%9973+1, i+1)
	}
	for name, tool := range map[string][]string{
		"p.gz": {"gzip"}, "P.GZ": {"gzip"}, "p.drat.bz2": {"bzip2"}, "p.xz": {"xz", "--format=xz"}, "p.lzma": {"xz", "--format=lzma"}, "p.zst": {"zstd"},
	} {
		t.Run(name, func(t *testing.T) {
			packer, err := packing.PackerFor(name)
			testkit.Must(t, err)
			for _, content := range [][]byte{long, nil} {
				var packed bytes.Buffer
				testkit.Must(t, packer.Write(&packed, func(w io.Writer) error { _, err := w.Write(content); return err }))
				own, err := packing.Unpack(bytes.NewReader(packed.Bytes()))
				testkit.Must(t, err)
				if got, err := io.ReadAll(own); err != nil || !bytes.Equal(got, content) {
					t.Errorf("Unpack gives %d of %d bytes: %v", len(got), len(content), err)
				}
				if _, err := exec.LookPath(tool[0]); err != nil {
					t.Skipf("needs the program %s", tool[0])
				}
				command := exec.Command(tool[0], append(tool[1:], "-dc")...)
				command.Stdin = &packed
				if got, err := command.Output(); err != nil || !bytes.Equal(got, content) {
					t.Errorf("%s gives %d of %d bytes: %v", tool[0], len(got), len(content), err)
				}
			}
			closed, writer := io.Pipe()
			closed.Close()
			if err := packer.Write(writer, func(w io.Writer) error { _, _ = w.Write(long[:9]); return nil }); !errors.Is(err, io.ErrClosedPipe) {
				t.Errorf("a failed write gives %v", err)
			}
		})
	}
}
