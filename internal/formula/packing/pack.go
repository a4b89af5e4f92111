package packing

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/dsnet/compress/bzip2"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// Packer writes content as a file's name promises. The zero Packer writes it as it is.
type Packer struct {
	open func(io.Writer) (io.WriteCloser, error)
}

// PackerFor goes by a name's ending, and refuses one that promises a packing that Unpack does not read.
func PackerFor(name string) (Packer, error) {
	switch ending := filepath.Ext(name); strings.ToLower(ending) {
	case ".gz", ".gzip":
		return Packer{func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }}, nil
	case ".bz2", ".bzip2":
		return Packer{func(w io.Writer) (io.WriteCloser, error) { return bzip2.NewWriter(w, nil) }}, nil
	case ".xz":
		return Packer{func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) }}, nil
	case ".lzma":
		return Packer{func(w io.Writer) (io.WriteCloser, error) { return lzma.NewWriter(w) }}, nil
	case ".zst", ".zstd":
		return Packer{func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w, zstd.WithZeroFrames(true)) }}, nil
	case ".7z", ".zip", ".rar", ".lz", ".lz4", ".lzo", ".br", ".z", ".tgz", ".tbz2", ".txz":
		return Packer{}, fmt.Errorf("%s: satfolio does not pack as %s; end the name in .gz, .bz2, .xz, .lzma or .zst, or drop the ending", name, ending)
	}
	return Packer{}, nil
}

// Write leaves the packed stream without its end if the content fails, so that no reader takes it for whole.
func (p Packer) Write(w io.Writer, content func(io.Writer) error) error {
	if p.open == nil {
		return content(w)
	}
	buffered := bufio.NewWriterSize(w, 64<<10) // some packers write a few bytes at a time
	packed, err := p.open(buffered)
	if err != nil {
		return err
	}
	if err := content(packed); err != nil {
		return err
	}
	return cmp.Or(packed.Close(), buffered.Flush())
}
