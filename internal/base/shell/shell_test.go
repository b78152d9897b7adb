package shell

import "testing"

func TestQuoting(t *testing.T) {
	for word, want := range map[string]struct{ sh, windows string }{
		"runs/été":   {"runs/été", "runs/été"},
		`runs\a`:     {`'runs\a'`, `runs\a`},
		`my runs\`:   {`'my runs\'`, `"my runs/"`},
		"R&D's runs": {`'R&D'\''s runs'`, `"R&D's runs"`},
		"it's $5":    {`'it'\''s $5'`, `'it''s $5'`},
		"":           {"''", `""`},
	} {
		if sh, windows := forSh(word), forWindows(word); sh != want.sh || windows != want.windows {
			t.Errorf("%s: got %s and %s", word, sh, windows)
		}
	}
}
