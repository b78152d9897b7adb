package config

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestACostlyConfigIsRefusedInLittleMemory(t *testing.T) {
	const deep = "nested more than 16 deep"
	many := strings.Repeat
	var keys strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&keys, "k%d = 1\n", i)
	}
	for name, c := range map[string]struct{ text, override, want string }{
		"key":           {text: "\n" + many("a.", 8000) + "a = 1", want: "s.toml:2: tables and lists are " + deep},
		"quoted key":    {text: many(`"a" . 'a'.`, 4000) + "a = 1", want: deep},
		"header":        {text: "[[" + many("a.", 8000) + "a]]", want: deep},
		"lists":         {text: "a = " + many("[\n", 100_000), want: deep},
		"inline tables": {text: "a = " + many("{ b = 1, a = ", 8000), want: deep},
		"all three":     {text: "[a.a.a.a.a.a]\na.a.a = [{ a.a.a = [[{ a.a.a.a = 1 }]] }]", want: deep},
		"after strings": {text: "b = '\\'\nc = \"\"\"\\\"\"\"\"\"\n# it's\n" + many("a.", 8000) + "a = 1", want: deep},
		"long name":     {text: "[" + many("a", 100_000) + "]\n" + keys.String(), want: "full names"},
		"override":      {override: many("a.", 8000) + "a=1", want: deep},
	} {
		t.Run(name, func(t *testing.T) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := parse("s.toml", c.text, []string{c.override}, schemas)
			runtime.ReadMemStats(&after)
			wantFault(t, err, c.want)
			if used := after.TotalAlloc - before.TotalAlloc; used > 10<<20 {
				t.Errorf("took %d bytes", used)
			}
		})
	}
}

func TestPunctuationInValuesAndCommentsIsNotNesting(t *testing.T) {
	marks := strings.Repeat("[{.", 20)
	text := fmt.Sprintf("# %[1]s\na = '%[1]s'\n'%[1]s' = \"\\\"%[1]s\"\nb = '''it's\n%[1]s'''\nc = [%[2]s]\nd = [%[3]s]\n%[4]s",
		marks, strings.Repeat("[0.5, 0.5],\n", 200), strings.Repeat("{ e.f = 0.5, g.h = [1.5] },", 20), strings.Repeat("[[i.j]]\nk.l = 1.5\n", 20))
	if _, err := parseTOML(text, "", "", inFile("s.toml")); err != nil {
		t.Error(err)
	}
}
