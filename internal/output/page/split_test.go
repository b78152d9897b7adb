//go:build long

package page

import (
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestTheReportSaysWhetherFirmsDifferInEfficiency(t *testing.T) {
	const config = "[data]\nfile = 'firms.csv'\nid = 'railway'\ntime = 'year'\nwhere = 'railway <= FIRMS'\n" +
		"[defaults]\nfrontier = 'log(traffic) ~ log(staff) + log(track)'\n[models.apart]\nkind = 'ml-components'\nPERMANENT\n[models.alike]\nkind = 'ml-panel'\n"
	for _, c := range []struct{ firms, permanent, lead string }{
		{"200", "permanent = '~ subsidy'", "Mostly heterogeneity. In “apart”, permanent inefficiency makes up 4% (1% to 22%)"},
		{"12", "", "The data cannot tell"},
	} {
		dir := fitted(t, read(t, testkit.Root("configs", "data", "components.csv")), strings.NewReplacer("FIRMS", c.firms, "PERMANENT", c.permanent).Replace(config))
		reported(t, dir, Options{})
		_, text, _ := strings.Cut(read(t, dir, "report.html"), "Heterogeneity or inefficiency?")
		if !strings.Contains(text, c.lead) || !strings.Contains(text, "Without firm effects it is") {
			t.Errorf("with %s firms the answer is %.700s", c.firms, text)
		}
	}
}
