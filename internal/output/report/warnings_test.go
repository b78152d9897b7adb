package report

import (
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestASharedWarningIsSaidOnce(t *testing.T) {
	skew := models.Warning{Message: "wrong\nskew"}
	var warnings, later Warnings
	warnings.Add("a", skew, skew)
	warnings.Add("b", models.Warning{Message: "its own"}, skew)
	later.Add("c", skew)
	later.Add("", models.Warning{Message: "of the run"})
	warnings.Merge(later)
	var out strings.Builder
	want := "warning: a, b and c: " + OneLine(skew.Message) + "\nwarning: b: its own\nwarning: of the run\n"
	if err := warnings.Write(&out); err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
