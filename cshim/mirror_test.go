package cshim

import (
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

type field struct {
	Name         string
	Offset, Size uintptr
}

func layout(t reflect.Type) []field {
	fields := []field{{Name: "sizeof", Size: t.Size()}}
	for f := range t.Fields() {
		if f.Name != "_" {
			fields = append(fields, field{strings.ToLower(strings.ReplaceAll(f.Name, "_", "")), f.Offset, f.Type.Size()})
		}
	}
	return fields
}

func TestGoStructsMirrorTheHeader(t *testing.T) {
	for goType, cType := range mirrors() {
		if diff := cmp.Diff(layout(cType), layout(goType)); diff != "" {
			t.Errorf("%v (-C +Go):\n%s", goType, diff)
		}
	}
}
