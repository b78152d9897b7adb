package wording

import "testing"

func TestThousands(t *testing.T) {
	for n, want := range map[int]string{0: "0", 999: "999", 1000: "1,000", -100: "-100", -123456: "-123,456"} {
		if got := Thousands(n); got != want {
			t.Errorf("%d prints as %q", n, got)
		}
	}
}
