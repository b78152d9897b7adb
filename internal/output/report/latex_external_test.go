//go:build external

package report

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestLaTeXCompilesAndPrintsOddNames(t *testing.T) {
	long := oddTable()
	for range 60 {
		long.Add(Text("[first]"), Estimate(1e-9, 0, 2e-9), Percent(0.5))
	}
	m := panelModel()
	m.Result.Converged = false
	folder := t.TempDir()
	document := `\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}` + "\n" +
		rendered(t, "latex", oddTable(), long, m.Estimates(), m.extremes(3), wideTable(9, 50), wideTable(5, 25), wideTable(3, 60)) + `\end{document}`
	if err := os.WriteFile(filepath.Join(folder, "paper.tex"), []byte(document), 0o666); err != nil {
		t.Fatal(err)
	}
	run := func(name string, args ...string) string {
		command := exec.Command(name, args...)
		command.Dir = folder
		out, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%s (see .ci/install/latex.sh): %v\n%s", name, err, out)
		}
		return string(out)
	}
	if log := run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"); strings.Contains(log, "Overfull") || strings.Contains(log, "too large") {
		t.Errorf("a table is larger than the page:\n%s", log)
	}
	wantAll(t, run("pdftotext", "-layout", "paper.pdf", "-"),
		"<b>R&D</b>", "50% #1 $x$", "x|y", `"hi"`, "=1+1", "[a]*{b}", "[first]", NotConverged)
}
