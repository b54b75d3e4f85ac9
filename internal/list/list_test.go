package list

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestANodeIsInOneListAtATime(t *testing.T) {
	var a, b List[int]
	nodes := []Node[int]{{Value: 0}, {Value: 1}, {Value: 2}, {Value: 3}}
	for i := range nodes {
		a.PushBack(&nodes[i])
	}
	a.PushBack(&nodes[0])
	b.PushBack(&nodes[2])
	b.PushFront(&nodes[3])
	b.InsertBefore(&nodes[1], b.Back())
	if b.Back().Prev() != &nodes[1] {
		t.Error("the inserted node is not next to last")
	}
	nodes[1].Remove()
	nodes[1].Remove()

	for l, want := range map[*List[int]][]int{&a: {0}, &b: {3, 2}} {
		var got []int
		for n := l.Front(); n != nil && n.List() == l; n = n.Next() {
			got = append(got, n.Value)
		}
		if diff := cmp.Diff(want, got); diff != "" || l.Len() != len(want) {
			t.Errorf("length %d, %s", l.Len(), diff)
		}
	}
	if nodes[1].List() != nil {
		t.Error("a removed node has a list")
	}
}
