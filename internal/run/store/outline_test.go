package store

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
)

// unsaved lists the fields of a Sample that are in no file and no fingerprint.
// They are zero in the sample of a stored fit.
var unsaved = []string{
	"Links",     // AddLinks saves it, and a run fingerprints its source
	"ListedIDs", // a run fingerprints it where neighbours go by position
	"Imposed",   // the record has them, and they count in the fingerprint there
	"Roles",     // the record has them, so that they can change with no new fit
}

func TestEveryFieldOfASampleIsSavedAndFingerprintedOrListedAsNot(t *testing.T) {
	testkit.EachField(func(path string, unset, set models.Sample) {
		before, err := EncodeSample(&unset)
		check(t, err)
		after, err := EncodeSample(&set)
		check(t, err)
		counts, returns := before.Hash != after.Hash, reflect.DeepEqual(decodeSample(after.sections), &set)
		if want := !slices.Contains(unsaved, strings.Split(path, ".")[0]); counts != want || returns != want {
			t.Errorf("Sample.%s: fingerprinted %v, read back %v. Save it in outline.go, or list it in unsaved.", path, counts, returns)
		}
	})
}
