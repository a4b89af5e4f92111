package disk

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// largestFile is the caller's ulimit -f, which binds every process of ours, and in-memory files too.
func largestFile() int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}

// SizeLimit names ulimit -f and its value.
func SizeLimit() string {
	return fmt.Sprintf("the limit of %s on a file (ulimit -f)", spell(largestFile()))
}

// tooLarge goes by words, as the failure may be another process's, or SQLite's.
var tooLarge = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)file too large|file size limit exceeded|disk I/O error`)
})

// Explain adds ulimit -f to an error that it may have caused.
func Explain(err error) error {
	if err == nil || largestFile() == math.MaxInt64 || !tooLarge().MatchString(err.Error()) || strings.Contains(err.Error(), "ulimit -f") {
		return err
	}
	return fmt.Errorf("%w; see %s", err, SizeLimit())
}
