// Command vkdepot draws texture files and a streaming scene through the vkdepot
// library, describes the machine's GPUs, and turns VMA dumps into web pages.
//
//	vkdepot render [flags] PATH...
//	vkdepot demo [flags]
//	vkdepot texture [flags] FILE
//	vkdepot info [flags]
//	vkdepot report [flags] DUMP.json
//	vkdepot version [flags]
//
// It uses the library as any engine would, and draws with vulkan-go.
// docs/command.md is its manual.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process without cleaning up
	a := app{stdout: os.Stdout, stderr: os.Stderr, isTerminal: isTerminal(os.Stderr)}
	os.Exit(a.run(ctx, os.Args[1:]))
}
