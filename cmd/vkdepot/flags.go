package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// parseFlags takes flags from anywhere up to a "--", and returns the rest.
func parseFlags(flags *flag.FlagSet, args []string) (paths []string, err error) {
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, usageError(err.Error())
		}
		rest := flags.Args()
		if taken := len(args) - len(rest); len(rest) == 0 || taken > 0 && args[taken-1] == "--" {
			return append(paths, rest...), nil
		}
		paths, args = append(paths, rest[0]), rest[1:]
	}
}

// count is a flag that takes a whole number within limits.
type count struct {
	value       *int
	least, most int
}

func (c count) String() string {
	if c.value == nil {
		return "0"
	}
	return strconv.Itoa(*c.value)
}

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	switch {
	case err != nil:
		return errors.New("want a whole number")
	case n < c.least:
		return fmt.Errorf("the least is %d", c.least)
	case n > c.most:
		return fmt.Errorf("the most is %d", c.most)
	}
	*c.value = n
	return nil
}

// size is a number of bytes, written as in "64MiB".
type size uint64

var sizeUnits = []string{"B", "KiB", "MiB", "GiB", "TiB"}

func (s size) String() string {
	n, unit := float64(s), 0
	for ; n >= 1024 && unit+1 < len(sizeUnits); unit++ {
		n /= 1024
	}
	return strconv.FormatFloat(math.Round(n*10)/10, 'f', -1, 64) + " " + sizeUnits[unit]
}

func (s *size) Set(text string) error {
	number := strings.TrimRight(text, "BKMGTIbkmgti")
	suffix := cmp.Or(text[len(number):], "B")
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	for i, unit := range sizeUnits {
		bytes := math.Ldexp(n, 10*i)
		isUnit := strings.EqualFold(suffix, unit) || strings.EqualFold(suffix, unit[:1])
		if err == nil && isUnit && bytes >= 1 && bytes < 1<<62 {
			*s = size(bytes)
			return nil
		}
	}
	return errors.New("want a size above zero, such as 65536, 64KiB, 32MiB or 1.5GiB")
}
