package texture

import (
	"sync"

	"github.com/vkdepot/vkdepot/frame"
)

// loader tracks the loads, and runs the slow ones' steps on workers.
//
// A ring is reset with its frame, so a worker cannot fill it at leisure.
// Workers read into reserved staging instead, a ring's worth at a time, and
// those bytes count against the same allowance of each frame.
type loader struct {
	active  int
	spare   []*load
	regions []frame.Region

	jobs, done chan *load // nil until the first slow load
	workers    sync.WaitGroup
	busy       int
	charged    uint64 // the decoded size of the slow loads that have an image
	staged     uint64 // reserved, and not yet recorded
}

// dispatch has a worker take a load's next step. Loads that were ended can
// still occupy the workers, so it may have to wait for a later frame.
func (m *Manager) dispatch(ld *load) error {
	l := &m.loader
	if l.jobs == nil {
		l.jobs, l.done = make(chan *load, maxLoads), make(chan *load, maxLoads)
		for range m.config.Workers {
			l.workers.Go(l.work)
		}
	}
	if l.busy < maxLoads {
		ld.isBusy = true
		l.busy++
		l.jobs <- ld
	}
	return delayWorker
}

func (l *loader) work() {
	for ld := range l.jobs {
		if ld.reader == nil {
			ld.open()
		} else {
			ld.err = ld.fill(ld.staged.Bytes)
		}
		l.done <- ld
	}
}

// collectWork takes back the loads that the workers have finished with.
func (m *Manager) collectWork() {
	for len(m.loader.done) > 0 {
		m.takeBack(<-m.loader.done)
	}
}

func (m *Manager) takeBack(ld *load) {
	ld.isBusy = false
	m.loader.busy--
	if ld.tex == nil {
		m.dispose(ld)
	}
}

// advanceSlow records what a worker has read, and has the next part read.
func (m *Manager) advanceSlow(p *pass, ld *load) error {
	l, tex := &m.loader, ld.tex
	if size := uint64(len(ld.staged.Bytes)); size > 0 {
		if size > p.allowance {
			p.allowance = 0
			return delayStaging
		}
		p.allowance -= size
		if err := m.record(p.Transfer, ld, ld.staged.Slice); err != nil || tex.load == nil {
			return err
		}
		m.unstage(ld)
	}
	ring := m.loop.Config().StagingSize
	if l.busy == maxLoads || l.staged >= ring {
		return delayWorker
	}
	var err error
	if ld.staged, err = m.loop.Reserve(m.plan(ld, ring), m.alignment(ld)); err != nil {
		return err
	}
	l.staged += uint64(len(ld.staged.Bytes))
	return m.dispatch(ld)
}

func (m *Manager) unstage(ld *load) {
	m.loader.staged -= uint64(len(ld.staged.Bytes))
	m.loop.Unreserve(ld.staged)
	ld.staged = frame.Reservation{}
}

// stopWorkers waits for the steps under way, which write to staging memory,
// and skips those that have not started. Every load must have been ended.
func (m *Manager) stopWorkers() {
	l := &m.loader
	if l.jobs == nil {
		return
	}
	close(l.jobs)
	for ld := range l.jobs {
		m.takeBack(ld)
	}
	l.workers.Wait()
	m.collectWork()
}
