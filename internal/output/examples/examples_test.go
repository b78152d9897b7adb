package examples

import (
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/configs"
)

func TestEveryExampleIsDescribedAndEveryDataFileUsed(t *testing.T) {
	examples, err := All()
	if err != nil {
		t.Fatal(err)
	}
	unused, err := fs.Glob(configs.Files, "data/*")
	if err != nil {
		t.Fatal(err)
	}
	for i, example := range examples {
		// A description must fit on its line of the list, and reads as a title.
		if example.Description == "" || len(example.Description) > 80 || strings.HasSuffix(example.Description, ".") ||
			example.Name == "quickstart" && i != 0 {
			t.Errorf("example %d is %s: %q", i, example.Name, example.Description)
		}
		for _, file := range example.Files {
			unused = slices.DeleteFunc(unused, func(path string) bool { return path == file.Path })
		}
	}
	if len(unused) > 0 {
		t.Errorf("no example would write out %v", unused)
	}
}
