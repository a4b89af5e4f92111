package decide

// Jobs with the same formula, terms and checks are twins. While one, their leader, is
// being solved the others wait without their formula, and then find the answer in the store.

import (
	"fmt"
	"slices"

	"satfolio/configs"
)

// TwinKey is the same for twins. It is empty without the cache, through which they get their answer.
func TwinKey(cache bool, digest string, terms configs.Terms, checks configs.Checks) string {
	if !cache {
		return ""
	}
	return fmt.Sprintf("%s %#v %#v", digest, terms, checks)
}

// Twins holds the leaders by their TwinKey, the oldest first.
type Twins[J any] map[string][]*Ticket[J]

// Role is what a job does when the store lacks its answer.
type Role int

const (
	// Solve means that it goes ahead.
	Solve Role = iota
	// LookAgain means that it leads from now on. But the last leader may have stored its answer and left since the look.
	LookAgain
	// Wait means that it follows a leader, until Leave returns it.
	Wait
)

// Join takes a job whose answer the store lacks.
func (all Twins[J]) Join(t *Ticket[J], key string) Role {
	switch leaders := all[key]; {
	case key == "" || t.twinKey != "":
		return Solve
	case len(leaders) > 0 && !t.Waited:
		t.follows, leaders[0].followers = true, append(leaders[0].followers, t)
		return Wait
	}
	t.twinKey, all[key] = key, append(all[key], t)
	return LookAgain
}

// Leave takes a job that has been reported, and returns its followers, but for those taken meanwhile.
// They wait for no other if it came to an end of its own: where that was a timeout, they would run one after another.
func (all Twins[J]) Leave(t *Ticket[J], concluded bool) (followers []J) {
	key := t.twinKey
	if all[key] = slices.DeleteFunc(all[key], func(leader *Ticket[J]) bool { return leader == t }); len(all[key]) == 0 {
		delete(all, key)
	}
	for _, follower := range t.followers {
		if follower.follows {
			follower.follows, follower.Waited, followers = false, concluded, append(followers, follower.Job)
		}
	}
	t.twinKey, t.followers = "", nil
	return followers
}
