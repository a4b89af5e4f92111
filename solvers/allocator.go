package solvers

// A solver's time goes largely to scattered reads of its clauses and to touching new memory.
// Huge pages make both cheaper without changing its search, but most systems give them only
// on request. From release 2.35 glibc makes that request if told to; other programs ignore this.

import (
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	tunablesVariable = "GLIBC_TUNABLES="
	// The heap grows in long stretches, as their ends get small pages. It also takes the
	// large arrays, whose memory would otherwise go back to the kernel whenever they grow.
	hugeHeap = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x4000000:glibc.malloc.mmap_threshold=0x2000000"
	// worthHugePages is the size of formula below which most runs end too soon to gain.
	worthHugePages = 4 << 10
)

// withHugePages puts the user's own tunables last, where they override ours.
func withHugePages(environment []string) []string {
	if limitsAddresses() {
		return environment
	}
	tunables := tunablesVariable + hugeHeap
	others := slices.DeleteFunc(slices.Clone(environment), func(entry string) bool {
		own, found := strings.CutPrefix(entry, tunablesVariable)
		if found && own != "" {
			tunables += ":" + own
		}
		return found
	})
	return append(others, tunables)
}

// limitsAddresses reports an ulimit -v or -d, against which the heap's unused stretch would count.
func limitsAddresses() bool {
	return slices.ContainsFunc([]int{unix.RLIMIT_AS, unix.RLIMIT_DATA}, func(resource int) bool {
		var limit unix.Rlimit
		return unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY
	})
}
