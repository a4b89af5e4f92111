package inbox

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var (
	formulaSuffixes   = []string{".cnf", ".dimacs"}
	packingSuffixes   = []string{".gz", ".bz2", ".xz", ".lzma", ".zst"}
	temporarySuffixes = []string{"~", "#", ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download", ".swp"}
)

func endsInAny(name string, suffixes []string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}

// isIgnored is true for the names that files and folders have on their way in.
func isIgnored(name string) bool {
	return strings.HasPrefix(name, ".") || endsInAny(strings.ToLower(name), temporarySuffixes)
}

// IsFormula reports whether a file of that name is taken for a formula.
func IsFormula(name string) bool {
	name = strings.ToLower(name)
	if endsInAny(name, packingSuffixes) {
		name = name[:strings.LastIndexByte(name, '.')]
	}
	return endsInAny(name, formulaSuffixes)
}

// Formulas lists the regular files at or below a folder that are named like formulas, and links to such.
func Formulas(folder string) (paths []string, err error) {
	err = filepath.WalkDir(folder+"/", func(path string, entry fs.DirEntry, err error) error {
		if info, missing := os.Stat(path); err == nil && missing == nil && info.Mode().IsRegular() && IsFormula(entry.Name()) {
			paths = append(paths, filepath.Clean(path))
		}
		return err
	})
	return paths, err
}
