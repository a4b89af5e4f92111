package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"satfolio/configs"
	"satfolio/internal/state"
)

// spare refuses an output that is, by any path or link, one of the inputs at or below root.
func spare(output, root string, isInput func(name string) bool) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() || root == "" {
		return nil //nolint:nilerr // there is nothing to lose
	}
	if resolved, err := filepath.EvalSymlinks(root); err == nil {
		root = resolved
	}
	return filepath.WalkDir(root, func(path string, _ fs.DirEntry, _ error) error {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, target) && isInput(filepath.Base(path)) {
			return fmt.Errorf("writing to %s would overwrite the input %s; name another file", output, path)
		}
		return nil
	})
}

// spareStored refuses an output that is the settings file or the learned state.
func spareStored(output string, settings *configs.Settings) error {
	return cmp.Or(
		spare(output, settings.File, func(string) bool { return true }),
		spare(output, settings.State, func(name string) bool { return strings.HasPrefix(name, state.FileName) }),
	)
}

// isOneFile reports whether two outputs, which need not exist yet, would overwrite each other.
func isOneFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	if second, err := os.Stat(b); errFirst == nil && err == nil {
		return first.Mode().IsRegular() && os.SameFile(first, second)
	}
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}
