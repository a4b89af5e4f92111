package scheduler

import "time"

// Room is what an engine could do with one more job.
type Room int

const (
	// NoRoom means that the job would have to wait.
	NoRoom Room = iota
	// SharedCore means that it would start at once, ahead of jobs that have had their chance.
	SharedCore
	// FreeCore means that a core has no job.
	FreeCore
)

// chance is the CPU time that a job gets before a newer one may join it, for
// each job that a core has. So the busier of two engines is the slower to take more.
const chance = 250 * time.Millisecond

// Room lets a source of jobs that others draw on too hand over only what can start.
func (e *Engine) Room(priority float64) (room Room) {
	e.call(func() {
		jobs, fresh := e.queue.length, e.queue.length
		var peers []*job
		for _, j := range e.active {
			if j.phase == reporting || j.isOptional() {
				continue
			}
			if jobs++; j.terms.Priority >= priority {
				peers = append(peers, j)
			}
		}
		for _, j := range peers {
			if j.search == nil || j.search.Spent()+j.blocked < chance*time.Duration(len(peers))/time.Duration(e.setup.Cores) {
				fresh++
			}
		}
		switch most := int(e.setup.Settings.MaxActive); {
		case e.stopping, most > 0 && jobs >= most, len(peers) >= e.mostActive(), jobs > 0 && !e.hasRoomFor(&job{}):
		case jobs < e.setup.Cores:
			room = FreeCore
		case fresh < e.setup.Cores && e.queue.length == 0:
			room = SharedCore
		}
	})
	return room
}
