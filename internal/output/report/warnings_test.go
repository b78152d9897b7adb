package report

import (
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestWarningsThatDifferInTheirFiguresAreSaidOnce(t *testing.T) {
	var warnings Warnings
	add := func(model, message string) { warnings.Add(model, models.Warning{Code: "code", Message: message}) }
	add("a", "beta[x1] and beta[I(x^2)] reach 1.02, over 1.01. Take 3,000.")
	add("b", "rho[const] reach 1.5, over 1.01. Take 3,000.")
	add("c", "rho[const] reach 1.02, over 1.01. Take 3,000.")
	// Neither another variable nor a second warning of one model is the same warning.
	add("a", "x1 is weak (F -2.5)")
	add("b", "x2 is weak (F 3.5)")
	add("a", "x1 is weak (F 7)")
	add("c", "x1 is weak (F 1e-05)")
	for i, model := range []string{"a", "b", "c"} {
		add(model, []string{"It fails in 9.5% of rows. See k. Mend it.", "It fails in 20.0% of rows. See l. Mend it.", "It fails in 10.0% of rows. See k. Mend it."}[i])
	}
	add("b", "log(x/10) is odd")
	add("c", "log(x/20) is odd")
	want := `warning: a, b and c: beta[x1] and beta[I(x^2)] (a) / rho[const] (b and c) reach 1.02 (a and c) / 1.5 (b), over 1.01. Take 3,000.
warning: a and c: x1 is weak (F -2.5 (a) / 1e-05 (c))
warning: b: x2 is weak (F 3.5)
warning: a: x1 is weak (F 7)
warning: a, b and c: It fails in 9.5% (a) to 20.0% (b) of rows. [a and c] See k. [b] See l. Mend it.
warning: b: log(x/10) is odd
warning: c: log(x/20) is odd
`
	var out strings.Builder
	if err := warnings.Write(&out); err != nil || out.String() != want {
		t.Errorf("got\n%s%v", out.String(), err)
	}
}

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
