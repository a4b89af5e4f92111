// Package packing reads and writes compressed files.
//
// May import: nothing of ours.
package packing

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
	"github.com/ulikunitz/xz/lzma"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// An archive may demand a window of memory for unpacking. The highest presets of
// xz and zstd need 64 and 128 MiB; more is given only where the text may be as large.
const usualWindow, maxWindow = 1 << 27, 1 << 30

type packing struct {
	name, magic string
	open        func(packed io.Reader, window int) (io.Reader, error)
	// After its last stream, the decompressor reads lookahead zeros and returns noStream.
	lookahead int
	noStream  error
	// block is set if it skips zeros by itself, but only in multiples of so many.
	block int
}

var packings = []packing{
	{name: "gzip", magic: "\x1f\x8b", open: openGzip, lookahead: 10, noStream: gzip.ErrHeader},
	{name: "bzip2", magic: "BZh", open: openBzip2, lookahead: 2, noStream: bzip2.StructuralError("bad magic value in continuation file")},
	{name: "xz", magic: "\xfd7zXZ\x00", open: openXZ, noStream: io.EOF, block: 4},
	{name: "lzma", magic: "\x5d\x00", open: openLZMA, noStream: io.EOF},
	{name: "zstd", magic: "\x28\xb5\x2f\xfd", open: openZstd, lookahead: 4, noStream: zstd.ErrMagicMismatch},
	// pzstd begins with a skippable frame.
	{name: "zstd", magic: "\x50\x2a\x4d\x18", open: openZstd, lookahead: 4, noStream: zstd.ErrMagicMismatch},
}

func openGzip(r io.Reader, _ int) (io.Reader, error) { return gzip.NewReader(r) }

func openBzip2(r io.Reader, _ int) (io.Reader, error) { return bzip2.NewReader(r), nil }

func openLZMA(r io.Reader, window int) (io.Reader, error) {
	return lzma.ReaderConfig{DictCap: window}.NewReader(r)
}

// xzReaders keeps dictionaries, which cost more to allocate than a small file to unpack.
var xzReaders sync.Pool

func openXZ(r io.Reader, _ int) (io.Reader, error) {
	if reader, kept := xzReaders.Get().(*xz.Reader); kept {
		return &pooledXZ{reader}, reader.Reset(r)
	}
	reader, err := xz.NewReader(r, maxWindow)
	return &pooledXZ{reader}, err
}

type pooledXZ struct{ reader *xz.Reader }

func (x *pooledXZ) Read(p []byte) (int, error) {
	if x.reader == nil {
		return 0, io.EOF
	}
	n, err := x.reader.Read(p)
	if errors.Is(err, io.EOF) {
		xzReaders.Put(x.reader)
		x.reader = nil
	}
	return n, err
}

func openZstd(r io.Reader, window int) (io.Reader, error) {
	// A decoder without concurrency starts no goroutine, so it needs no Close.
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
}

// Open returns what the input holds, and the name of its packing if it had
// one. Content decides, never the file's name.
func Open(r io.Reader, maxBytes int64) (content *bufio.Reader, packing string, err error) {
	in := bufio.NewReader(r)
	head, _ := in.Peek(8)
	for _, p := range packings {
		if bytes.HasPrefix(head, []byte(p.magic)) {
			unpacked, err := openArchive(in, p, int(min(max(maxBytes, usualWindow), maxWindow)))
			return bufio.NewReader(unpacked), p.name, err
		}
	}
	return in, "", nil
}

// Unpack returns a solver's output, which may be binary, without its packing or byte order mark.
func Unpack(r io.Reader) (io.Reader, error) {
	content, packing, err := Open(r, usualWindow)
	unpacking := unpacking{packing: packing}
	if err != nil {
		return nil, unpacking.explain(err)
	}
	unpacking.content = transform.NewReader(content, unicode.BOMOverride(transform.Nop))
	return unpacking, nil
}

type unpacking struct {
	content io.Reader
	packing string
}

func (u unpacking) Read(buffer []byte) (int, error) {
	n, err := u.content.Read(buffer)
	return n, u.explain(err)
}

func (u unpacking) explain(err error) error {
	if err == nil || errors.Is(err, io.EOF) || u.packing == "" {
		return err
	}
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) || errors.As(err, new(*lzma.ErrDictSize)) {
		return fmt.Errorf("its %s window is above the limit of %d MiB; unpack it first", u.packing, usualWindow>>20)
	}
	return Damaged(u.packing, err)
}

// Damaged words a failure to unpack. It hides the cause's type, so that none is taken for the end of the input.
func Damaged(packing string, cause error) error {
	return errors.New("damaged or incomplete " + packing + " archive: " + cause.Error())
}
