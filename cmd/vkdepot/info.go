package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
)

var infoCommand = command{
	name: "info", brief: "list the GPUs, their memory, limits and features",
	about: `Lists each Vulkan device with its heaps, memory types, the limits that bear on
memory and textures, and which of vkdepot's features it has.

  vkdepot info -json`,
	prepare: func(flags *flag.FlagSet) action {
		var s settings
		s.deviceFlags(flags)
		flags.Lookup("gpu").Usage = "list only the GPU with this `index or name`"
		return func(_ context.Context, a *app, paths []string) error {
			if len(paths) > 0 {
				return usageError("unexpected argument " + strconv.Quote(paths[0]))
			}
			return a.info(&s)
		}
	},
}

func (a *app) info(s *settings) error {
	found, err := takeInventory(a.deviceOptions(s))
	if len(found.Devices) == 0 {
		return err
	}
	if s.json {
		return errors.Join(printJSON(a.stdout, found), err)
	}
	var text strings.Builder
	for i, d := range found.Devices {
		if i > 0 {
			text.WriteByte('\n')
		}
		d.print(&text)
	}
	_, writing := io.WriteString(a.stdout, text.String())
	return errors.Join(writing, err)
}

func (d *deviceFacts) print(w io.Writer) {
	fmt.Fprintf(w, "GPU %d: %s (%s, Vulkan %s)\n", d.Index, d.Name, d.Type, d.APIVersion)
	for i, heap := range d.Heaps {
		kind := "host"
		if heap.DeviceLocal {
			kind = "device-local"
		}
		fmt.Fprintf(w, "  heap %d: %v %s, budget %v\n", i, heap.Size, kind, heap.Budget)
		for j, t := range d.MemoryTypes {
			if flags := strings.Join(t.Flags, ", "); t.Heap == i && flags == "" {
				fmt.Fprintf(w, "    type %d: no flags\n", j)
			} else if t.Heap == i {
				fmt.Fprintf(w, "    type %d: %s\n", j, flags)
			}
		}
	}
	if len(d.Limits) > 0 {
		fmt.Fprintln(w, "  limits")
	}
	for _, name := range slices.Sorted(maps.Keys(d.Limits)) {
		value := strconv.FormatUint(d.Limits[name], 10)
		if strings.HasSuffix(name, "_bytes") {
			value = size(d.Limits[name]).String()
		}
		fmt.Fprintf(w, "    %-26s%s\n", strings.ReplaceAll(strings.TrimSuffix(name, "_bytes"), "_", " "), value)
	}
	fmt.Fprintln(w, "  features")
	for _, name := range slices.Sorted(maps.Keys(d.Features)) {
		answer := "no"
		if d.Features[name] {
			answer = "yes"
		}
		fmt.Fprintf(w, "    %-26s%s\n", strings.ReplaceAll(name, "_", " "), answer)
	}
}
