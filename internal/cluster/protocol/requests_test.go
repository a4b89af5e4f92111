package protocol

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"satfolio/internal/testkit"
)

// Workers look at the board while the watcher sets it up.
func TestLookingAtAStreamThatIsBeingMadeDoesNoHarm(t *testing.T) {
	first, _ := declared(t, 0)
	for i := range 5 {
		watcher := &Session{connection: first.connection, name: fmt.Sprint("cluster", i), Conn: first.Conn, JS: first.JS, Ctx: t.Context()}
		conn, err := first.Conn.Opts.Connect()
		testkit.Must(t, err)
		ctx, stop := context.WithCancel(t.Context())
		worker := &Session{connection: first.connection, name: watcher.name, Conn: conn, Ctx: ctx}
		var looking sync.WaitGroup
		looking.Go(func() {
			for ctx.Err() == nil {
				if entry, _ := worker.Look(WatcherKey, new(Notice)); entry.Present {
					return
				}
			}
		})
		if err = watcher.Declare(); err == nil {
			err = watcher.Show(WatcherKey, Notice{})
		}
		if err != nil {
			stop()
		}
		looking.Wait()
		stop()
		conn.Close()
		testkit.Must(t, err)
	}
}
