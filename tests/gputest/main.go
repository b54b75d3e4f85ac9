package gputest

import (
	"log"
	"testing"

	"github.com/vkdepot/vkdepot/tests/lavapipe"
)

// Main is the TestMain of a package whose examples open the default device.
func Main(m *testing.M) {
	if err := lavapipe.Select(); err != nil {
		log.Fatal(err)
	}
	m.Run()
}
