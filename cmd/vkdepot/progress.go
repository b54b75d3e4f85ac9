package main

import (
	"fmt"
	"io"
	"time"
)

// progress is a line on a terminal that tells how far long work has come.
type progress struct {
	out     io.Writer // nil if there is no terminal
	next    time.Time
	isShown bool
}

const (
	progressInterval = 100 * time.Millisecond
	eraseLine        = "\r\x1b[K"
)

func (a *app) progress() *progress {
	if !a.isTerminal {
		return new(progress)
	}
	return &progress{out: a.stderr}
}

// show updates the line. A total of zero is unknown.
func (p *progress) show(what string, done, total int) {
	if p.out == nil || time.Now().Before(p.next) {
		return
	}
	p.next, p.isShown = time.Now().Add(progressInterval), true
	if total == 0 {
		fmt.Fprintf(p.out, "%s%s %d", eraseLine, what, done)
	} else {
		fmt.Fprintf(p.out, "%s%s %d of %d (%d%%)", eraseLine, what, done, total, int64(done)*100/int64(total))
	}
}

func (p *progress) clear() {
	if p.isShown {
		fmt.Fprint(p.out, eraseLine)
	}
	p.next, p.isShown = time.Time{}, false
}
