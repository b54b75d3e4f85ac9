package main

import (
	"context"
	"flag"
	"fmt"
	"runtime"
	"strconv"

	"github.com/vkdepot/vkdepot/renderer"
)

var versionCommand = command{
	name: "version", brief: "print the version",
	about: `Prints vkdepot's version, the Go that built it and the system that it is for.
It needs no GPU.`,
	prepare: func(flags *flag.FlagSet) action {
		asJSON := flags.Bool("json", false, "print one JSON object instead of text")
		return func(_ context.Context, a *app, paths []string) error {
			if len(paths) > 0 {
				return usageError("unexpected argument " + strconv.Quote(paths[0]))
			}
			b := buildFacts{renderer.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH}
			if *asJSON {
				return printJSON(a.stdout, b)
			}
			_, err := fmt.Fprintf(a.stdout, "vkdepot %s (%s, %s/%s)\n", b.Version, b.Go, b.OS, b.Arch)
			return err
		}
	},
}

type buildFacts struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	OS      string `json:"os"`
	Arch    string `json:"arch"`
}
