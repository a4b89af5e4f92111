package cnf

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"hash"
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

// source hashes the input, and remembers a failure to read it so that a bad
// disk is not reported as a damaged archive.
type source struct {
	reader io.Reader
	hash   hash.Hash
	err    error
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.reader.Read(p)
	s.hash.Write(p[:n])
	if err != nil && !errors.Is(err, io.EOF) {
		s.err = err
	}
	return n, err
}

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

// decompress returns what the input holds, and the name of its packing if it had
// one. Content decides, never the file's name.
func decompress(r io.Reader, maxBytes int64) (content *bufio.Reader, packing string, err error) {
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
	content, packing, err := decompress(r, usualWindow)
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
	return errors.New(damaged(0, u.packing, err).Cause)
}

// unpack returns a formula as ASCII-compatible text.
func unpack(r io.Reader, maxBytes int64) (text io.Reader, packing string, err error) {
	in, packing, err := decompress(r, maxBytes)
	if err != nil {
		return nil, packing, damaged(1, packing, err)
	}
	const tarMagicAt = 257
	head, err := in.Peek(tarMagicAt + 6)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, packing, damaged(1+bytes.Count(head, []byte("\n")), packing, err)
	}
	begins := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case begins("PK\x03\x04"), begins("7z\xbc\xaf"), bytes.IndexByte(head, 0) >= 0 && bytes.Index(head, []byte("ustar")) == tarMagicAt:
		return nil, packing, &Error{Line: 1, Cause: "this is an archive of files (zip, 7z or tar); extract the formulas from it"}
	case begins("\xef\xbb\xbf"):
		_, _ = in.Discard(3) // peeked above
	case begins("\xff\xfe"), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return transform.NewReader(in, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()), packing, nil
	case begins("\xfe\xff"), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return transform.NewReader(in, unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder()), packing, nil
	}
	return in, packing, nil
}

func damaged(line int, packing string, err error) *Error {
	return &Error{Line: line, Cause: fmt.Sprintf("damaged or incomplete %s archive: %v", packing, err), CutOff: true}
}
