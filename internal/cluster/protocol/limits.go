package protocol

// How a cluster keeps within the limits of a server or an account, and names the one that it cannot keep.

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/nats-io/nats.go/jetstream"
)

// The server's error codes that the client has no name for.
const (
	codeAccountFull    jetstream.ErrorCode = 10002
	codeServerFull     jetstream.ErrorCode = 10023
	codeMaxStreams     jetstream.ErrorCode = 10027
	codeNoSuchSequence jetstream.ErrorCode = 10043
	codeCannotReserve  jetstream.ErrorCode = 10047
	codeNotDeleted     jetstream.ErrorCode = 10057
	codeStreamFull     jetstream.ErrorCode = 10077
	codeNoTier         jetstream.ErrorCode = 10120
	codeMaxAckPending  jetstream.ErrorCode = 10121
	codeMaxStreamBytes jetstream.ErrorCode = 10122
)

func codeOf(err error) jetstream.ErrorCode {
	refusal, is := errors.AsType[*jetstream.APIError](err)
	if !is || refusal.ErrorCode == codeStreamFull && !strings.Contains(refusal.Description, "maximum") {
		return 0 // that code is also for any other failure to store
	}
	return refusal.ErrorCode
}

const (
	leastStorage = 1 << 20
	// usualStorage is asked for where an account wants a size and has no limit.
	usualStorage = 1 << 30
)

var errTooLittleStorage = Unusable{"it needs 1 MiB of storage; raise nats-storage, or the account's max_file or disk_max_stream_bytes"}

// storageWithin leaves half of an account to others. It is 0 for one without limits.
func storageWithin(account *jetstream.AccountInfo, replicas int) (storage int64) {
	limits := account.Limits
	if tier, has := account.Tiers[fmt.Sprint("R", replicas)]; has {
		limits = tier.Limits
	}
	if limits.MaxStore > 0 {
		storage = max(1, limits.MaxStore/int64(replicas)/2)
	} else if limits.MaxBytesRequired {
		storage = usualStorage
	}
	if most := 2 * limits.StoreMaxStreamBytes; most > 0 && (storage == 0 || most < storage) {
		return most // of which the objects get half
	}
	return storage
}

// shareOf gives formulas, which take at most Largest together, no way to crowd out their results.
func (p Part) shareOf(storage int64) int64 {
	return storage / 32 * map[Part]int64{Objects: 16, Jobs: 10, History: 3, Letters: 2, Board: 1}[p]
}

// Largest is the size of the largest payload, or 0 if any will do.
func (c *Connection) Largest() int64 { return c.Storage.Load() / 4 }

// ErrTooLarge is for a payload that will never fit.
var ErrTooLarge = errors.New("too large for the NATS server")

// CheckSize fails with ErrTooLarge.
func (c *Connection) CheckSize(size int64) error {
	if largest := c.Largest(); largest > 0 && size > largest {
		return fmt.Errorf("%s is %w, where the limit is %s: a quarter of nats-storage, which by default follows the account's max_file and disk_max_stream_bytes",
			humanize.IBytes(uint64(size)), ErrTooLarge, humanize.IBytes(uint64(largest)))
	}
	return nil
}

// IsFull reports whether the server has no room for now.
func IsFull(err error) bool {
	code := codeOf(err)
	return code == codeAccountFull || code == codeServerFull || code == codeStreamFull
}

// LacksConsumers reports whether the account allows no further consumer.
func LacksConsumers(err error) bool { return codeOf(err) == jetstream.JSErrCodeMaximumConsumersLimit }

// limitBehind names the limit that has caused an error, if one has.
func limitBehind(err error) string {
	return map[jetstream.ErrorCode]string{
		codeAccountFull:                          "the account's max_file is used up; raise it, or set nats-storage to less than is free",
		codeServerFull:                           "the server's max_file_store is used up, or too few servers have room; raise it, or set nats-storage to less than is free",
		codeCannotReserve:                        "the server's max_file_store or the account's max_file has too little left; raise it, or lower nats-storage",
		codeMaxStreamBytes:                       "the account's disk_max_stream_bytes must be half of nats-storage or more",
		codeStreamFull:                           "a stream is full; raise nats-storage",
		codeMaxStreams:                           "the account's max_streams must leave room for 5",
		jetstream.JSErrCodeMaximumConsumersLimit: "the account's max_consumers must leave room for one for the watcher, each worker and each queue",
		codeMaxAckPending:                        "raise max_ack_pending",
		codeNoTier:                               "the account has no tier for this number of nats-replicas",
	}[codeOf(err)]
}
