package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/vkdepot/vkdepot/renderer"
)

// app is the world that a command runs in.
type app struct {
	stdout, stderr io.Writer
	isTerminal     bool // whether stderr is
	// device is what the flags add to. Tests put a simulated GPU here.
	device renderer.DeviceOptions
}

// action runs a command on the arguments that are not flags.
type action func(ctx context.Context, a *app, paths []string) error

type command struct {
	name, arguments, brief, about string
	// prepare declares the flags, which the action reads.
	prepare func(*flag.FlagSet) action
}

var commands = []command{demoCommand, renderCommand, textureCommand, infoCommand, reportCommand, versionCommand}

// The exit statuses.
const (
	exitOK = iota
	exitFailure
	exitUsage
	exitInterrupted = 130
)

// usageError is a command line that makes no sense.
type usageError string

func (e usageError) Error() string { return string(e) }

func (a *app) run(ctx context.Context, args []string) int {
	if len(args) == 0 {
		printOverview(a.stderr)
		return exitUsage
	}
	if slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		if len(args) == 1 {
			printOverview(a.stdout)
			return exitOK
		}
		args = []string{args[1], "-h"}
	}
	i := slices.IndexFunc(commands, func(c command) bool { return c.name == args[0] })
	if i < 0 {
		fmt.Fprintf(a.stderr, "vkdepot: unknown command %q\n\n", args[0])
		printOverview(a.stderr)
		return exitUsage
	}

	c, flags := commands[i], flag.NewFlagSet(args[0], flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	act := c.prepare(flags)
	paths, err := parseFlags(flags, args[1:])
	if err == nil {
		err = act(ctx, a, paths)
	}
	var usage usageError
	switch {
	case err == nil:
		return exitOK
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(a.stdout, "Usage: %s\n\n%s\n\nFlags:\n", c.usage(), c.about)
		flags.SetOutput(a.stdout)
		flags.PrintDefaults()
		return exitOK
	case errors.As(err, &usage):
		fmt.Fprintf(a.stderr, "vkdepot: %v\nUsage: %s\nRun \"vkdepot %s -h\" for more.\n", err, c.usage(), c.name)
		return exitUsage
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(a.stderr, "vkdepot: interrupted")
		return exitInterrupted
	}
	for line := range strings.Lines(err.Error()) {
		fmt.Fprintln(a.stderr, "vkdepot:", strings.TrimSuffix(line, "\n"))
	}
	return exitFailure
}

func (c command) usage() string {
	return strings.TrimSpace("vkdepot " + c.name + " [flags] " + c.arguments)
}

func printOverview(w io.Writer) {
	fmt.Fprint(w, "vkdepot exercises a GPU memory and texture layer for Vulkan. It needs no window.\n\nUsage:\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-34s%s\n", c.usage(), c.brief)
	}
	fmt.Fprint(w, "\nFlags go before or after paths. \"vkdepot COMMAND -h\" lists them.\n")
}

func printJSON[T summary | textureFacts | inventory | buildFacts](w io.Writer, object T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(object)
}
