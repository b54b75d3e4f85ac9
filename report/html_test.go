package report_test

import (
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/vkdepot/vkdepot/report"
)

// What the page does with its data is for the tests in tests/browser.
func TestPageCarriesTheSnapshot(t *testing.T) {
	want := snapshot()
	want.GPU = "</script><!-- {{script}} {{data}} & \u2028"
	var page strings.Builder
	if err := want.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	_, data, _ := strings.Cut(page.String(), `id="data">`)
	data, _, _ = strings.Cut(data, "<")
	got := new(report.Snapshot)
	if err := json.Unmarshal([]byte(data), got); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("snapshot (-want +got):\n%s", diff)
	}
}

func TestWriteError(t *testing.T) {
	_, w := io.Pipe()
	w.Close()
	if err := snapshot().WriteHTML(w); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("error %v, want the writer's", err)
	}
}
