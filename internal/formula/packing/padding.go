package packing

// Tape and block tools fill a file up with zeros. They cannot just be cut off,
// as a stream may end in zeros of its own. So every archive is given as many
// more as its decompressor reads in search of a next stream. A whole archive
// then always ends alike: that search fails, and it has seen only zeros.

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// padder reads an archive's bytes, and after them zeros.
type padder struct {
	in      io.Reader
	packing packing
	ended   bool
	zeros   int   // still to be added
	offset  int64 // of the next byte
	content int64 // the offset after the last byte that is not zero
}

func (p *padder) Read(buffer []byte) (n int, err error) {
	if !p.ended {
		if n, err = p.in.Read(buffer); errors.Is(err, io.EOF) {
			p.ended, p.zeros, err = true, p.packing.lookahead, nil
			if block := p.packing.block; block > 0 {
				p.zeros = (block - int((p.offset+int64(n))%int64(block))) % block
			}
		}
	} else if n = min(p.zeros, len(buffer)); p.zeros == 0 {
		return 0, io.EOF
	} else {
		clear(buffer[:n])
		p.zeros -= n
	}
	if content := len(bytes.TrimRight(buffer[:n], "\x00")); content > 0 {
		p.content = p.offset + int64(content)
	}
	p.offset += int64(n)
	return n, err
}

// archive is the text in a packed file. It ends with io.EOF only if nothing but zeros is left over.
type archive struct {
	text   io.Reader
	packed *bufio.Reader
	padder *padder
	end    error
}

func openArchive(r io.Reader, p packing, window int) (a *archive, err error) {
	a = &archive{padder: &padder{in: r, packing: p}}
	a.packed = bufio.NewReader(a.padder)
	a.text, err = p.open(a.packed, window)
	return a, err
}

func (a *archive) Read(buffer []byte) (n int, err error) {
	if a.end != nil {
		return 0, a.end
	}
	switch n, err = a.text.Read(buffer); {
	case errors.Is(err, a.padder.packing.noStream):
		err = a.checkRest()
	case errors.Is(err, io.EOF):
		err = io.ErrUnexpectedEOF // it needed some of the added zeros
	}
	a.end = err
	return n, err
}

func (a *archive) checkRest() error {
	streamsEnd := a.padder.offset - int64(a.packed.Buffered()+a.padder.packing.lookahead)
	if _, err := io.Copy(io.Discard, a.packed); err != nil {
		return err
	} else if a.padder.content > streamsEnd {
		return errors.New("other data follows its end")
	}
	return io.EOF
}
