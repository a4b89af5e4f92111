package inbox

import (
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
