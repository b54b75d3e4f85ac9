package fifo

import "testing"

func TestOrderSurvivesWrappingGrowingAndShrinking(t *testing.T) {
	var q Queue[int]
	pushed, popped := 0, 0
	for _, step := range []struct{ push, pop int }{{10, 7}, {12, 1}, {50000, 50000}, {3, 17}} {
		for range step.push {
			q.Push(pushed)
			pushed++
		}
		for range step.pop {
			if got := q.Pop(); got != popped {
				t.Fatalf("popped %d, want %d", got, popped)
			}
			popped++
		}
		if q.Shrink(); q.Len() != pushed-popped || len(q.items) > 1024 {
			t.Fatalf("%d items in a buffer of %d, want %d", q.Len(), len(q.items), pushed-popped)
		}
	}
}
