package client

import (
	"bytes"
	"io"
	"io/fs"
	"os"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
)

// input is the caller's bytes, which can be sent any number of times.
type input struct {
	size int64
	// An ordinary file is read again, from where the caller had left it.
	file  *os.File
	start int64
	info  fs.FileInfo
	// What comes from a pipe is kept, in pieces so that it never has to be copied.
	pieces [][]byte
}

// readInput parses a formula, and keeps the way to its bytes.
func readInput(r io.Reader, options dimacs.Options) (*cnf.Formula, *input, error) {
	in := new(input)
	if file, isFile := r.(*os.File); isFile {
		// Those of /proc have the size 0, and may differ at each reading.
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			if in.start, err = file.Seek(0, io.SeekCurrent); err == nil {
				in.file, in.info = file, info
			}
		}
	}
	formula, err := dimacs.Read(io.TeeReader(r, in), options)
	return formula, in, err
}

func (in *input) Write(p []byte) (int, error) {
	if in.size += int64(len(p)); in.file == nil {
		in.pieces = append(in.pieces, bytes.Clone(p))
	}
	return len(p), nil
}

func (in *input) open() io.ReadCloser {
	if in.file == nil {
		readers := make([]io.Reader, len(in.pieces))
		for i, piece := range in.pieces {
			readers[i] = bytes.NewReader(piece)
		}
		return io.NopCloser(io.MultiReader(readers...))
	}
	return io.NopCloser(io.NewSectionReader(in.file, in.start, in.size))
}

func (in *input) hasChanged() bool {
	if in == nil || in.file == nil {
		return false
	}
	now, err := in.file.Stat()
	return err != nil || now.Size() != in.info.Size() || !now.ModTime().Equal(in.info.ModTime())
}
