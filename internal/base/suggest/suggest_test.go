package suggest

import (
	"strconv"
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	candidates := []string{"frontier", "inefficiency", "inefficiency_mean", "id", "LABOR", "warmup", "z1", "z10"}
	for typed, want := range map[string]string{
		"frontire": "frontier", "ineficiency": "inefficiency", "ineff": "inefficiency", "labour": "LABOR",
		"warm_up": "warmup", "ID": "id", "z100": "z10", "capital": "", "x": "", "": "",
	} {
		if got, ok := Nearest(typed, candidates); got != want || ok != (want != "") {
			t.Errorf("Nearest(%q) = %q, %v; want %q", typed, got, ok, want)
		}
	}
}

func TestHintListsCandidatesWhenNoneIsNear(t *testing.T) {
	if got, want := Hint("profit", []string{"production", "cost"}), "choose from production, cost"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	var many []string
	for i := range 25 {
		many = append(many, "x"+strconv.Itoa(i))
	}
	if got := Hint("output", many); !strings.HasSuffix(got, "x19 and 5 more") {
		t.Errorf("got %q", got)
	}
}
