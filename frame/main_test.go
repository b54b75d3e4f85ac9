package frame_test

import (
	"testing"

	"github.com/vkdepot/vkdepot/tests/gputest"
)

func TestMain(m *testing.M) { gputest.Main(m) }
