package load

import (
	"slices"
	"sync"
)

// state is where the workers have a job.
type state uint8

const (
	queued state = iota
	running
	finished
)

// mostPassed is how many jobs in a row may go before the one that has waited longest.
const mostPassed = 8

// workers run the steps of slow jobs, lowest rank first.
type workers struct {
	group  sync.WaitGroup
	signal chan struct{} // has a value once a step has finished

	mu      sync.Mutex // guards all below
	wake    sync.Cond
	queue   []*Job // oldest first
	done    []*Job
	passed  int
	stopped bool
}

func (w *workers) start(count int) {
	w.wake.L = &w.mu
	for range count {
		w.group.Go(w.work)
	}
}

func (w *workers) work() {
	standBack()
	for j := w.take(); j != nil; j = w.take() {
		j.step()
		w.mu.Lock()
		j.state, w.done = finished, append(w.done, j)
		w.mu.Unlock()
		select {
		case w.signal <- struct{}{}:
		default:
		}
	}
}

// take waits for a job, and returns nil when the workers are to stop.
func (w *workers) take() *Job {
	w.mu.Lock()
	defer w.mu.Unlock()
	for len(w.queue) == 0 {
		if w.stopped {
			return nil
		}
		w.wake.Wait()
	}
	best := 0
	for i := 1; i < len(w.queue) && w.passed < mostPassed; i++ {
		if w.queue[i].rank < w.queue[best].rank {
			best = i
		}
	}
	if w.passed++; best == 0 {
		w.passed = 0
	}
	j := w.queue[best]
	j.state, w.queue = running, slices.Delete(w.queue, best, best+1)
	return j
}

func (w *workers) add(j *Job) {
	w.mu.Lock()
	j.state, w.queue = queued, append(w.queue, j)
	w.mu.Unlock()
	w.wake.Signal()
}

func (w *workers) rerank(j *Job, rank int) {
	w.mu.Lock()
	j.rank = rank
	w.mu.Unlock()
}

func (w *workers) stateOf(j *Job) state {
	w.mu.Lock()
	defer w.mu.Unlock()
	return j.state
}

// withdraw takes a job back if no worker has begun its step.
func (w *workers) withdraw(j *Job) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if j.state != queued {
		return false
	}
	w.queue = slices.DeleteFunc(w.queue, func(other *Job) bool { return other == j })
	return true
}

// collect appends the jobs whose steps have finished.
func (w *workers) collect(jobs []*Job) []*Job {
	w.mu.Lock()
	defer w.mu.Unlock()
	jobs, w.done = append(jobs, w.done...), w.done[:0]
	return jobs
}

func (w *workers) stop() {
	w.mu.Lock()
	w.stopped = true
	w.mu.Unlock()
	w.wake.Broadcast()
	w.group.Wait()
}
