package daemon

import (
	"fmt"
	"maps"
	"slices"

	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/results"
)

// blockage is an input whose result has no place. It is not recorded as done,
// and waits without holding anything else up.
type blockage struct {
	stamp inbox.Stamp
	parts outbox.Parts
}

func (d *daemon) placeOf(name string) outbox.Place {
	via := d.doorOf(name)
	place := outbox.Place{Folder: via.out, File: name, Shared: via == &d.watched && d.outIsShared}
	if r, recorded := d.records[name]; recorded && place.Shared {
		then, _ := r.Terms()
		place.Written = outbox.Parts{Solution: r.Status().Answered(), Proof: then.Proof, Core: then.Core, DSR: then.DSR}
	}
	return place
}

func (d *daemon) block(in *input, result *results.Result, obstacle error) {
	d.log.Error("result_blocked").Str("file", result.File).Str("status", string(result.Status)).Str("reason", obstacle.Error()).
		Msgf("cannot write the result of %s (%s): %v", result.File, result.Status, obstacle)
	d.release(in)
	d.forget(in.name)
	switch in.stamp {
	case inbox.Gone:
	case in.attempt:
		d.blocked[in.name] = blockage{in.stamp, outbox.PartsOf(result)}
	default:
		d.take(in.name, in.stamp)
	}
}

func (d *daemon) retryUnblocked() {
	for name, b := range d.blocked {
		if d.placeOf(name).Obstacle(b.parts) == nil {
			delete(d.blocked, name)
			d.take(name, b.stamp)
		}
	}
}

// troubles lists what keeps a run with the setting once from being complete.
func (d *daemon) troubles() []string {
	all := d.log.Troubles()
	if names := slices.Sorted(maps.Keys(d.blocked)); len(names) > 0 {
		all = append(all, fmt.Sprintf("cannot write the results of %d of the files, the first being %s (the log says why)", len(names), d.labelOf(names[0])))
	}
	return all
}
