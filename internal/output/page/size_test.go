//go:build long

package page

import (
	"strings"
	"testing"
)

func TestTwentyThousandFirmsFitInFiveMegabytes(t *testing.T) {
	// The page's size does not grow with the draws, so few are made.
	shortChains := strings.Replace(bayesianModel, "warmup = 300\ndraws = 1500", "count = 2\nwarmup = 50\ndraws = 150", 1)
	dir := fitted(t, firmsFile(20000, 2), dataTable+shortChains+mlModels)
	reported(t, dir, Options{By: []string{"region", "firm"}})
	html := read(t, dir, pageFile)
	t.Logf("report.html has %d bytes", len(html))
	if len(html) > 5_000_000 {
		t.Error("that is too many")
	}
	wantAll(t, html, "19,960 more rows")
	if firms := column(t, "firm", dir, tablesDir, "bayes-firms.csv"); len(firms) != 20000 {
		t.Errorf("the saved table has %d firms", len(firms))
	}
}
