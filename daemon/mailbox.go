package daemon

import "sync"

// mailbox takes events without ever blocking, so that no goroutine that the
// daemon waits for can be waiting for the daemon.
type mailbox struct {
	mutex  sync.Mutex
	events []func()
	ready  chan struct{}
}

func (m *mailbox) post(event func()) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.events = append(m.events, event)
	select {
	case m.ready <- struct{}{}:
	default:
	}
}

func (m *mailbox) deliver() {
	m.mutex.Lock()
	events := m.events
	m.events = nil
	m.mutex.Unlock()
	for _, event := range events {
		event()
	}
}
