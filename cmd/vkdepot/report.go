package main

import (
	"context"
	"flag"
	"fmt"
	"os"

	"github.com/vkdepot/vkdepot/report"
)

var reportCommand = command{
	name: "report", arguments: "DUMP.json", brief: "turn a VMA JSON dump into a web page",
	about: `Draws heaps, blocks and allocations as one self-contained web page. The dump is
what vmaBuildStatsString gives in any program that uses VMA 3, as UTF-8 or
UTF-16. No GPU is needed.

  vkdepot report -o memory.html vma-dump.json`,
	prepare: func(flags *flag.FlagSet) action {
		path := flags.String("o", "report.html", "write the page to `FILE`")
		return func(_ context.Context, a *app, paths []string) error {
			if len(paths) != 1 {
				return usageError(fmt.Sprint("want one dump, not ", len(paths)))
			}
			return a.report(paths[0], *path)
		}
	},
}

func (a *app) report(path, outPath string) error {
	dump, err := os.Open(path)
	if err != nil {
		return err
	}
	defer dump.Close()
	snapshot, err := report.ParseDump(dump)
	if err != nil {
		return fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	out, err := createOutput(outPath)
	if err != nil {
		return err
	}
	defer out.discard()
	if err := writePage(out, snapshot); err != nil {
		return err
	}
	_, err = fmt.Fprintln(a.stdout, "wrote", outPath)
	return err
}

func writePage(out *output, snapshot *report.Snapshot) error {
	if err := snapshot.WriteHTML(out); err != nil {
		return err
	}
	return out.commit()
}
