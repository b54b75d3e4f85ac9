package backoff

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFailuresDoubleThePauseAndASuccessEndsIt(t *testing.T) {
	var p Pause
	var attempts []int
	for frame := range 18 {
		if p.IsOver() {
			attempts = append(attempts, frame)
			p.Note(frame == 14)
		}
	}
	if diff := cmp.Diff([]int{0, 2, 6, 14, 15, 17}, attempts); diff != "" {
		t.Errorf("attempts (-want +got):\n%s", diff)
	}
}
