package neighbours

import (
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
)

// In each file the first firm has the second and third for neighbours, the second has the third, and the third the first.
func TestEveryFormatByPosition(t *testing.T) {
	for name, text := range map[string]string{
		"from-one.gal":  "3\n1 2\n2 3\n2 1\n3\n3 1\n1\n",
		"from-zero.gal": "3\n2 1\n0\n0 2\n1 2\n1 1\n2\n",
		"w.gwt":         "0 3 unknown unknown\n1 2 1\n1 3 1\n2 3 1\n3 1 1\n",
		"w.kwt":         "0 3 layer POLY_ID\n1 1 1\n1 2 0.5\n1 3 0.5\n2 3 0.2\n3 1 0.7\n",
		"edges.csv":     "i,j,x\n3,1,1\n1,2,1\n1,3,1\n2,3,1\n",
		"bare.txt":      "0 1 1\n0 0 1\n1 0 0\n",
		"numpy.txt":     "# weights of the farms\n0 1 1\n0 0 1\n1 0 0\n",
		"diagonal.csv":  "NA,1,1\n0,NA,1\n1,0,NA\n",
		"header.csv":    "V1,V2,V3\n0,1,1\n0,0,1\n1,0,0\n",
		"numbered.csv":  "0,1,2\n0,1,1\n0,0,1\n1,0,0\n",
		"labels.csv":    "p,0,1,1\nq,0,0,1\nr,1,0,0\n",
		"r.csv":         `"","V1","V2","V3"` + "\n\"1\",0,1,1\n\"2\",0,0,1\n\"3\",1,0,0\n",
		"r.txt":         `"V1" "V2" "V3"` + "\n\"1\" 0 1 1\n\"2\" 0 0 1\n\"3\" 1 0 0\n",
		"pandas.csv":    ",2,0,1\n1,1,0,0\n0,1,0,1\n2,0,1,0\n",
		"named.csv":     "id,r,q,p\np,1,1,0\nq,1,0,0\nr,0,0,1\n",
	} {
		t.Run(name, func(t *testing.T) {
			w := mustBuild(t, config.Neighbours{File: fileOf(t, name, text), Units: unitsPositions}, sampleOf("3", "1", "2"))
			wantMatrix(t, w, []float64{0, 0.5, 0.5}, []float64{0, 0, 1}, []float64{1, 0, 0})
			if warningOf(w, "neighbours_values") != "" {
				t.Error("weights were taken for distances")
			}
		})
	}
}

func TestFilesThatAreNotPositionsAreRefused(t *testing.T) {
	for name, c := range map[string][2]string{
		"short.gal":   {"2\n1 1\n2\n2 1\n1\n", "2 units"},
		"long.txt":    {"0 1 1 0\n0 0 1 0\n1 0 0 1\n0 1 0 0\n", "4 columns"},
		"short.csv":   {",1,2\n1,0,1\n2,1,0\n", "2 units"},
		"last.csv":    {"a,b,c,id\n0,1,1,a\n0,0,1,b\n1,0,0,c\n", "ids in its first column"},
		"ids.csv":     {"from,to\n1,7\n7,1\n", "not positions"},
		"islands.gwt": {"3\n1 2 1\n2 1 1\n", "from 0 or from 1"},
	} {
		_, err := Build(config.Neighbours{File: fileOf(t, name, c[0]), Units: unitsPositions}, sampleOf("a", "b", "c"))
		wantRefusal(t, err, c[1])
	}
}

func TestNumbersThatMayBePositions(t *testing.T) {
	const links = "\n1 1\n2\n2 1\n3\n3 1\n1\n"
	for _, c := range []struct {
		header, units string
		ids           []string
		warned        bool
	}{
		{"3", "", []string{"2", "1", "3"}, true},
		{"0 3 my layer POLY_ID", "", []string{"2", "1", "3"}, true},
		{"0 3 layer firm", "", []string{"2", "1", "3"}, false},
		{"3", unitsIDs, []string{"2", "1", "3"}, false},
		{"3", "", []string{"1", "2", "3"}, false},
	} {
		w := mustBuild(t, config.Neighbours{File: fileOf(t, "w.gal", c.header+links), Units: c.units}, sampleOf(c.ids...))
		if warned := warningOf(w, "neighbours_by_position") != ""; warned != c.warned {
			t.Errorf("%+v: warned %v", c, warned)
		}
	}
	islandFirst := mustBuild(t, config.Neighbours{File: fileOf(t, "w.gwt", "3\n1 2 1\n2 1 1\n")}, sampleOf("1", "2", "3"))
	wantPhrases(t, warningOf(islandFirst, "neighbours_by_position"), `1 would be id "2"`)
	file := fileOf(t, "w.gal", "3"+links)
	_, err := Build(config.Neighbours{File: file, Unlisted: unlistedIsland}, sampleOf("0", "1", "2"))
	wantRefusal(t, err, "shifted by one")
	_, err = Build(config.Neighbours{File: file}, sampleOf("1", "2", "40"))
	wantRefusal(t, err, `units = "positions"`)
}

func TestSpacesAsOtherProgramsWriteThem(t *testing.T) {
	for name, text := range map[string]string{"w.gal": "2\nNew_York 1\nOhio\nOhio 1\nNew_York\n", "e.csv": "from,to\nNew\u00a0York,Ohio\nOhio,New\u00a0York\n", "w.csv": ",New.York,Ohio\nNew York,0,1\nOhio,1,0\n"} {
		wantMatrix(t, mustBuild(t, config.Neighbours{File: fileOf(t, name, text)}, sampleOf("New York", "Ohio")), []float64{0, 1}, []float64{1, 0})
	}
}
