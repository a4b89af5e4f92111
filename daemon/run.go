package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"satfolio/configs"
	"satfolio/internal/api/server"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/folder/proofdir"
	"satfolio/internal/folder/publisher"
	"satfolio/internal/folder/record"
	"satfolio/internal/folder/spool"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/progress"
)

// Options connect Run to its process.
type Options struct {
	// Load returns the settings, at the start and after each value on Reload.
	Load   func() (*configs.Settings, error)
	Reload <-chan os.Signal
	Log    io.Writer
	// Reloaded, if set, gets the outcome of each reload. After an error the old settings stay.
	Reloaded func(error)
}

// daemon joins the doors and the service. Its state belongs
// to the goroutine in loop; others reach it through post.
type daemon struct {
	*service
	options     Options
	lock        *state.Lock
	watched     door
	spooled     door
	spool       spool.Folder
	outIdentity uint64
	outIsShared bool // the watched folder is the output folder, or lies in it
	desk        *desk
	server      *server.Server
	remote      *remote // nil on one machine
	mailbox     mailbox
	systemd     notifier

	records     map[string]record.Record
	inputs      map[string]*input
	blocked     map[string]blockage
	submissions map[string]*submission
	// openSubmissions are those without a result, and those that are being accepted.
	openSubmissions int64
	distrusted      []state.Distrust
	forgotten       []string
	progress        progress.Counter
	alreadyDone     int
	address         string
	socket          string
	lastStatus      []byte // what was last written for `satfolio status`
	maintaining     bool
	maintenance     sync.WaitGroup
	stopping        bool
	stopped         chan struct{} // closed as stopping is set
	// failure ends the daemon.
	failure error
}

// Run serves the watched folder until the context ends or, with the setting
// once, until every file has a result.
func Run(ctx context.Context, options Options) error {
	settings, err := options.Load()
	if err != nil {
		return err
	}
	for {
		if settings, err = run(ctx, settings, options); !errors.Is(err, errDisplaced) {
			return err
		}
	}
}

var errDisplaced = errors.New("the store was removed or replaced")

// run is one life of the daemon. It returns the settings that were last in force.
func run(ctx context.Context, settings *configs.Settings, options Options) (*configs.Settings, error) {
	began := time.Now()
	log := eventlog.New(options.Log, settings.LogFormat, settings.LogLevel)
	setup, err := watcherSetup(settings)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(settings.Watch); errors.Is(err, fs.ErrNotExist) {
		if settings.Once {
			return nil, fmt.Errorf("the folder %s does not exist; --watch names the folder of formulas", settings.Watch)
		}
		log.Warn("folder_created").Str("folder", settings.Watch).Msgf("the folder %s does not exist; creating it", settings.Watch)
	}
	db, err := state.Open(settings.State)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	if err := db.Verify(); err != nil {
		return nil, err
	}
	d := &daemon{
		options: options, mailbox: mailbox{ready: make(chan struct{}, 1)}, stopped: make(chan struct{}),
		records: map[string]record.Record{}, inputs: map[string]*input{}, blocked: map[string]blockage{}, submissions: map[string]*submission{},
	}
	d.desk = &desk{daemon: d}
	if d.lock, err = db.Lock(); err != nil {
		return nil, err
	}
	// Not deferred: after a panic the lock file must still list the jobs in progress.
	if err = d.openFolders(settings, log); err == nil {
		d.service, err = startService(setup, db, log)
	}
	if err == nil {
		err = d.serve(ctx, began)
		settings = d.current().Settings
	}
	d.lock.Close()
	if db.Displaced() {
		log.Warn("store_displaced").Str("state", settings.State).Msgf("the store in %s has vanished or was replaced; writing it back if it is gone, and opening it again", settings.State)
		if err := db.Rescue(); err != nil {
			return nil, fmt.Errorf("writing the store back: %w", err)
		}
	}
	return settings, err
}

func (d *daemon) openFolders(settings *configs.Settings, log *eventlog.Log) error {
	folders := []string{settings.Watch, settings.Out, settings.State}
	if settings.Answered == "move" {
		folders = append(folders, settings.AnsweredFolder)
	}
	for i, folder := range folders {
		err := os.MkdirAll(folder, 0o777)
		if err == nil {
			folder, err = filepath.Abs(folder)
		}
		if err == nil {
			folders[i], err = filepath.EvalSymlinks(folder)
		}
		if err != nil {
			return fmt.Errorf("cannot use %s as the folder for --%s: %w", folder, []string{"watch", "out", "state", "answered-folder"}[i], err)
		}
	}
	if len(folders) > 3 && folders[3] == folders[0] {
		return errors.New("--answered-folder must differ from --watch")
	}
	spooled := filepath.Join(folders[2], spool.FolderName)
	watching := inbox.Options{Root: folders[0], Exclude: append(folders[1:], spooled), FollowSymlinks: settings.FollowSymlinks}
	d.watched = door{inbox: inbox.New(watching, log), out: outbox.Folder(folders[1]), shelf: folders[1]}
	// The spool itself may be a link to a larger disk.
	d.spooled = door{inbox: inbox.New(inbox.Options{Root: spooled, FollowSymlinks: true}, log), out: outbox.Folder(spooled), shelf: spool.FolderName}
	d.spool = spool.Folder(spooled)
	d.outIdentity = d.watched.out.Identity()
	d.outIsShared = strings.HasPrefix(folders[0]+"/", folders[1]+"/")
	proofdir.RemoveStale(settings.State)
	return nil
}

func (d *daemon) serve(ctx context.Context, began time.Time) error {
	settings := d.current().Settings
	for _, via := range d.doors() {
		via.publisher = publisher.Start(publisher.Options{Out: via.out, Store: d.store, Log: d.log, Stored: d.catchUp, Impatient: settings.Once, Flooded: func() bool {
			const flood = 200
			return via == &d.watched && d.progress.Open.Load() > flood && d.current().Settings.MaxActive == 0
		}})
	}
	watching, stopWatching := context.WithCancel(ctx)
	var watcher sync.WaitGroup
	if !settings.Once {
		d.watched.inbox.Listen()
	}
	found, linkErr := d.watched.inbox.Scan(), d.prepareRemote()
	submitted, spoolErr := d.loadSubmissions()
	listenErr := d.listen()
	defer d.server.Close()
	if d.failure = errors.Join(explainListening(listenErr), linkErr, spoolErr, d.loadRecords(found)); d.failure == nil {
		d.writeStatus(d.live())
		d.announceReady(len(found))
		d.resume(submitted) // first, as someone may be waiting
		d.changed(found)
		d.alreadyDone = len(found) - len(d.inputs) + int(d.openSubmissions)
		d.remote.start()
		watcher.Go(func() { d.checkNetwork(watching) })
		if !settings.Once {
			watcher.Go(func() {
				d.watched.inbox.Watch(watching, func() time.Duration { return d.current().Settings.Rescan }, func(changes []inbox.Change) {
					d.mailbox.post(func() { d.changed(changes) })
				})
			})
		}
		d.loop(ctx)
	}

	d.stopping = true
	close(d.stopped)
	if errors.Is(d.failure, errDisplaced) {
		d.systemd.reloading()
	} else {
		d.systemd.stopping()
	}
	stopWatching()
	watcher.Wait()
	for _, via := range d.doors() {
		via.publisher.Hurry()
	}
	d.remote.stop()
	d.stop()
	for _, via := range d.doors() {
		via.publisher.Close()
	}
	d.maintenance.Wait()
	d.mailbox.deliver()
	d.log.Trouble("keep the store up to date", d.maintainStore(d.takeForgotten()))
	d.writeStatus(d.live())
	d.scheduler.Announce("exit")
	d.progress.Summarise(d.log, time.Since(began), d.alreadyDone, settings.Out)
	if troubles := d.troubles(); settings.Once && ctx.Err() == nil && d.failure == nil && len(troubles) > 0 {
		return fmt.Errorf("%s; mend that and run the same command again", strings.Join(troubles, "; "))
	}
	return d.failure
}

func (d *daemon) announceReady(files int) {
	setup := d.current()
	settings, names := setup.Settings, scheduler.Names(setup.Solvers())
	d.log.Info("ready").Str("watch", d.watched.inbox.Root).Str("out", string(d.watched.out)).Str("state", settings.State).Str("policy", settings.Policy).
		Strs("solvers", names).Int("cores", setup.Cores).Int64("memory_bytes", setup.Memory).Int("files", files).Str("listen", d.address).Str("socket", d.socket).
		Msgf("%d files in %s; %s", files, settings.Watch, d.describe(setup))
	d.scheduler.Announce("start")
	d.systemd.ready()
}

func (d *daemon) loop(ctx context.Context) {
	ticker := time.NewTicker(d.systemd.interval())
	defer ticker.Stop()
	for d.failure == nil {
		var poll <-chan time.Time
		if d.current().Settings.Once && len(d.inputs) == 0 {
			if d.remote != nil || !d.scheduler.Busy() {
				return
			}
			poll = time.After(busyPoll)
		}
		select {
		case <-ctx.Done():
			return
		case <-d.mailbox.ready:
			d.mailbox.deliver()
		case <-d.options.Reload:
			reloadWith(d.log, &d.systemd, d.options, d.adopt)
		case <-poll:
		case <-ticker.C:
			d.tick()
		}
	}
}
