package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/scheduler"
)

// windingUp is the time allowed for ending the runs and saying so.
const windingUp = 100 * time.Millisecond

// timeUp is the cause of a context that a limit ended.
type timeUp string

func (t timeUp) Error() string { return string(t) }
func (timeUp) Unwrap() error   { return context.DeadlineExceeded }

// limit applies -t and the inherited CPU limit. Each goes into the settings, so that
// the job is planned for it and learned from, and a little later ends the context,
// which also bounds what the settings do not: reading, checking and copying a proof.
func (c *solveCall) limit(ctx context.Context, settings *configs.Settings) (context.Context, func(), error) {
	if !(c.seconds >= 0) {
		return nil, nil, fmt.Errorf("--time is %v: expected a number of seconds", c.seconds)
	}
	ctx, cancel := context.WithCancelCause(ctx)
	wall := time.Duration(min(c.seconds, api.NoLimit.Seconds()) * float64(time.Second))
	needsLimit := settings.Server == "" && scheduler.NeedsLimit(settings) // a server sees to that itself
	if (c.unlimited || wall > 0) && !settings.TimeoutIsSet && !needsLimit {
		settings.Timeout = api.NoLimit
		if wall > 0 && settings.Server == "" { // a server's cores are not known
			cores := max(int64(runtime.NumCPU()), settings.Cores)
			settings.Timeout = time.Duration(min(max(c.seconds, 1)*float64(cores), api.NoLimit.Seconds()) * float64(time.Second))
		}
	}
	if wall > 0 {
		if settings.Deadline == 0 || wall < settings.Deadline {
			settings.Deadline = wall
		}
		time.AfterFunc(wall+windingUp, func() { cancel(timeUp(fmt.Sprintf("no answer by the deadline of %v", wall))) })
	}
	var inherited unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_CPU, &inherited) == nil && inherited.Cur < uint64(api.NoLimit.Seconds()) {
		cpu := time.Duration(inherited.Cur) * time.Second
		margin := windingUp + cpu/200
		settings.Timeout = max(time.Millisecond, min(settings.Timeout, cpu-2*margin))
		// What the caller's children used before it became this program is not ours.
		go watchCPU(ctx, cpu-margin+cpuOf(unix.RUSAGE_CHILDREN), func() {
			cancel(timeUp(fmt.Sprintf("no answer within the inherited limit of %v of CPU time (ulimit -t)", cpu)))
		})
	}
	return ctx, func() { cancel(nil) }, nil
}

// watchCPU reports when this process and its descendants have used a budget. The
// kernel would give each of them the whole limit, and then kill it.
func watchCPU(ctx context.Context, budget time.Duration, spent func()) {
	for used := cpuOf(unix.RUSAGE_SELF) + cpuOf(unix.RUSAGE_CHILDREN); used < budget; {
		select {
		case <-ctx.Done():
			return
		case <-time.After(max((budget-used)/time.Duration(runtime.NumCPU()), 10*time.Millisecond)):
		}
		used = max(cpuOf(unix.RUSAGE_SELF), chargedCPU(os.Getpid())) + cpuOf(unix.RUSAGE_CHILDREN) + descendantsCPU()
	}
	spent()
}

func cpuOf(who int) time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(who, &usage) // fails only for an unknown who
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// chargedCPU is what the kernel holds against the limit. It comes from samples, and
// on a busy machine can be a fifth more than the process has used.
func chargedCPU(pid int) time.Duration {
	var charged unix.Timespec
	_ = unix.ClockGettime(^int32(pid)<<3, &charged) // it may have ended
	return time.Duration(charged.Nano())
}

// descendantsCPU sums over those that this process has not yet waited for.
func descendantsCPU() time.Duration {
	const tick = 10 * time.Millisecond
	all, _ := procfs.AllProcs()
	children := map[int][]procfs.ProcStat{}
	for _, process := range all {
		if stat, err := process.Stat(); err == nil {
			children[stat.PPID] = append(children[stat.PPID], stat)
		}
	}
	var total time.Duration
	for next := children[os.Getpid()]; len(next) > 0; next = next[1:] {
		stat := next[0]
		total += max(time.Duration(stat.UTime+stat.STime)*tick, chargedCPU(stat.PID)) + time.Duration(stat.CUTime+stat.CSTime)*tick
		next = append(next, children[stat.PID]...)
	}
	return total
}
