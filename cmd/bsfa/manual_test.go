package main

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestEveryLinkOfTheManualLeadsSomewhere(t *testing.T) {
	pages, err := filepath.Glob(testkit.Root("docs", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no pages (error %v)", err)
	}
	link := regexp.MustCompile(`\]\(([\w./-]*)(?:#([\w-]+))?\)`)
	for _, page := range append(pages, testkit.Root("README.md"), testkit.Root("bench", "README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, found := range link.FindAllStringSubmatch(string(text), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(found[1], filepath.Base(page))))
			if err != nil || found[2] != "" && !hasHeading(string(target), found[2]) {
				t.Errorf("%s links to %s#%s, which is not there", filepath.Base(page), found[1], found[2])
			}
		}
	}
}

// hasHeading makes anchors as GitHub does.
func hasHeading(page, anchor string) bool {
	punctuation := regexp.MustCompile(`[^\w -]`)
	for line := range strings.Lines(page) {
		heading := punctuation.ReplaceAllString(strings.ToLower(strings.TrimLeft(line, "# ")), "")
		if strings.HasPrefix(line, "#") && strings.ReplaceAll(heading, " ", "-") == anchor {
			return true
		}
	}
	return false
}
