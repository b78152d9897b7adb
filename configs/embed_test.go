package configs

import (
	"io/fs"
	"slices"
	"testing"
)

func TestEveryExampleIsDescribedAndEveryDataFileUsed(t *testing.T) {
	examples, err := Examples()
	if err != nil {
		t.Fatal(err)
	}
	unused, err := fs.Glob(files, "data/*")
	if err != nil {
		t.Fatal(err)
	}
	for i, example := range examples {
		if example.Description == "" || example.Name == "quickstart" && i != 0 {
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
