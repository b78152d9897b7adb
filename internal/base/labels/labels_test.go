package labels

import (
	"slices"
	"testing"
)

func TestIndexSortsNaturallyWhateverTheOrderOfRows(t *testing.T) {
	want := []string{"-3", "1.5", "002", "2", "10", "9007199254740992", "9007199254740993", "F2", "F2b", "F010", "F11", "Peña", "inf"}
	column := append(slices.Concat(want[5:], want, want[:1]), "")
	for range 2 {
		slices.Reverse(column)
		distinct, index := Index(column)
		if !slices.Equal(distinct, want) {
			t.Fatalf("got %v, want %v", distinct, want)
		}
		for row, label := range column {
			if index[row] != slices.Index(want, label) {
				t.Errorf("%q has the index %d", label, index[row])
			}
		}
	}
}

func TestSubsetRenumbers(t *testing.T) {
	kept, index := Subset([]string{"a", "b", "c"}, []int{2, 1, -1, 0, 2}, []int{0, 3, 4})
	if !slices.Equal(kept, []string{"a", "c"}) || !slices.Equal(index, []int{1, 0, 1}) {
		t.Errorf("got %v and %v", kept, index)
	}
}

func TestRows(t *testing.T) {
	positions := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
	for count, want := range map[int]string{1: "row 1", 3: "rows 1, 2 and 3", 10: "rows 1, 2, 3, 4, 5, 6, 7, 8 and 2 more"} {
		if got := Rows(positions[:count]); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
