package main

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"time"
)

// hostRows are those of the C API. A process has one Go runtime, so both their
// sides run in a program that host/build makes, and this one only paces them.
func hostRows(program string) []row {
	if program == "" {
		return nil
	}
	return []row{
		{"c-buffer", 1.5, 1, inHost(program, "buffers")},
		{"c-buffer-batch", 1.0, batchSize, inHost(program, "batches")},
		{"c-resolve", 2, lookupsAFrame, inHost(program, "resolves")},
		{"c-call", noTarget, 1, inHost(program, "calls")},
	}
}

func inHost(program, work string) func(*bench) (ours, base side) {
	return func(b *bench) (ours, base side) {
		b.isElsewhere = true
		host := exec.Command(program)
		host.Stderr = os.Stderr
		requests, answers := must(host.StdinPipe()), bufio.NewReader(must(host.StdoutPipe()))
		check(host.Start())
		b.atEnd(func() {
			check(requests.Close())
			check(host.Wait())
		})
		ask := func(work string) side {
			return func(n int) (elapsed time.Duration) {
				must(fmt.Fprintln(requests, work, n))
				must(fmt.Fscanln(answers, &elapsed))
				return elapsed
			}
		}
		return ask(work), ask("baseline-" + work)
	}
}
