package neighbours

import (
	"math"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

func TestFilesOfPySAL(t *testing.T) {
	for _, c := range []struct {
		name          string
		units, links  int
		sum           float64
		island, doubt string
	}{
		{"sids2.gal", 100, 462, 462, "", ""},
		{"states48.gal", 48, 214, 214, "", ""},
		{"10740_rook.gal", 195, 1002, 1002, `in 1 of the 195 rows: "164".`, ""},
		{"baltim_k4.gwt", 211, 844, 844, "", ""},
		{"juvenile.gwt", 168, 2802, 24207.571055, "", "often hold distances"},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := testkit.Shared(t, "formats", "weights", c.name)
			l, err := recipe{}.read(path, 0)
			if err != nil {
				t.Fatal(err)
			}
			w := mustBuild(t, config.Neighbours{File: path, Units: unitsIDs, Normalise: "none"}, sampleOf(l.units.names...))
			matrix, sum, oneWay := w.Layers[0].Matrix, 0.0, 0
			for i := range matrix.Size() {
				sum += matrix.RowSum(i)
				columns, _ := matrix.Row(i)
				for _, j := range columns {
					if matrix.At(int(j), i) == 0 {
						oneWay++
					}
				}
			}
			if matrix.Size() != c.units || len(matrix.Value) != c.links || math.Abs(sum-c.sum) > 1e-6 {
				t.Errorf("%d units and %d links that sum to %f", matrix.Size(), len(matrix.Value), sum)
			}
			if want := map[string]int{"baltim_k4.gwt": 180}[c.name]; oneWay != want {
				t.Errorf("%d links go one way, want %d", oneWay, want)
			}
			wantPhrases(t, warningOf(w, "islands"), c.island)
			wantPhrases(t, warningOf(w, "neighbours_values"), c.doubt)
			if c.island+c.doubt == "" && len(w.Findings.Warnings) > 0 {
				t.Errorf("warnings: %v", w.Findings.Warnings)
			}
		})
	}
}

func TestEveryFormGivesTheSameMatrix(t *testing.T) {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("3\r\n10 2\r\n20 7\r\n20 1\r\n10\r\n7 1\r\n20\r\n")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"plain.csv":      "id,10,20,7\n10,0,1,1\n20,1,0,0\n7,0,1,0\n",
		"shuffled.csv":   "id,7,10,20\n20,0,1,0\n7,0,0,1\n10,1,0,1\n",
		"pandas.csv":     ",10,20,7\n10,0.0,1.0,1.0\n20,1.0,0.0,0.0\n7,0.0,1.0,0.0\n",
		"r.csv":          "\"\",\"X10\",\"X20\",\"X7\"\n\"10\",NA,1,1\n\"20\",1,NA,0\n\"7\",0,1,NA\n",
		"r-table.txt":    "\"10\" \"20\" \"7\"\n\"10\" 0 1 1\n\"20\" 1 0 0\n\"7\" 0 1 0\n",
		"semicolons.csv": "id;10;20;7\r\n10;0;0,5;0,5\r\n20;1;0;0\r\n7;0;1;0\r\n",
		"edges.csv":      "from,to,weight\n7,20,3\n10,20,2\n20,10,1\n10,7,2\n7,10,0\n",
		"turned.csv":     "Target,Source\n20,7\n20,10\n10,20\n7,10\n",
		"indexed.csv":    ",focal,neighbor,weight\n0,7,20,1\n1,10,20,1\n2,20,10,1\n3,10,7,1\n",
		"respelt.csv":    "from,to\n007,20.0\n1e+01,20.0\n20.0,1e+01\n1e+01,007\n",
		"plain.gal":      "0 3 layer ID\n10 2\n20 7\n20 1\n10\n7 1\n20",
		"mac.GAL":        "\xef\xbb\xbf3\r\r7\t1\r20\r10 2\r 7  20 \r20 1\r10\r",
		"utf16.gal":      utf16,
		"plain.gwt":      "0 3 layer ID\n10 20 1\n10 7 1\n20 10 1\n7 20 1\n",
	} {
		t.Run(name, func(t *testing.T) {
			w := mustBuild(t, config.Neighbours{File: fileOf(t, name, text)}, sampleOf("20", "7", "10"))
			wantMatrix(t, w, []float64{0, 0, 1}, []float64{1, 0, 0}, []float64{0.5, 0.5, 0})
			if len(w.Findings.Warnings) > 0 {
				t.Errorf("warnings: %v", w.Findings.Warnings)
			}
		})
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"negative.csv", "id,a,b,c\na,0,1,-2\nb,1,0,0\nc,1,0,0\n", `row 1: negative weights: from "a" to "c" (-2)`},
		{"blank.csv", "id,a,b,c\na,0,1,1\nb,1,0,\nc,1,0,0\n", `row 2: the weight from "b" to "c" is missing`},
		{"oblong.csv", "id,a,b,c\na,0,1,1\nb,1,0,0\n", "2 rows but 3 columns"},
		{"no-ids.csv", "a,b,c\n0,1,1\n1,0,0\n1,0,0\n", "ids in its header and its first column"},
		{"columns.csv", "id,a,b,d\na,0,1,1\nb,1,0,0\nc,1,0,0\n", `the column "d" has no row`},
		{"twice.csv", "id,a,b,c\na,0,1,1\nb,1,0,0\na,1,0,0\n", `row 3: unit "a" was already given in row 1`},
		{"repeat.csv", "from,to\na,b\nb,c\na,b\n", `row 3: the link from "a" to "b" was already given in row 1`},
		{"unknown.csv", "from,to,trade\na,b,3\nb,c,4\n", `no column called weight, but has "trade"`},
		{"gap.csv", "from,to,weight\na,b,1\nb,c,NA\n", "row 2: a cell is missing"},
		{"word.csv", "from,to,weight\na,b,inf\nb,a,1\nb,c,2\nc,a,3\n", `line 2 has "inf" for weight`},
		{"total.csv", "id,a,b,c\na,0,1,1\nb,1,0,0\nc,1,0,0\nTotal,2,1,1\n", "; save the weights as plain"},
		{"lacks.csv", "from,to\na,b\nb,z\n", `this file lacks: "c"; the file has ids that the data lacks: "z"`},
		{"spellings.csv", "from,to\na,b\nb,c\nA,c\n", `both "a" and "A" could be`},
		{"timed.csv", "from,to,year\na,b,1990\nb,c,1990\n", "the data has no time"},
		{"nobody.gal", "3\na 0\nb 0\nc 0\n", "no firm has a neighbour"},
		{"empty.gal", "\n", "is empty"},
		{"count.gal", "3\na 2\nb\nb 1\na\nc 0\n", `count.gal:2: unit "a" should have 2 neighbours but the next line lists 1`},
		{"short.gal", "3\na 1\nb\nb 1\na\n", "says 3 units but the file has 2"},
		{"stranger.gal", "3\na 1\nz\nb 1\na\nc 0\n", `stranger.gal:3: the neighbour "z"`},
		{"twice.gal", "3\na 1\nb\na 1\nc\n", `twice.gal:4: unit "a" was already given in line 2`},
		{"headless.gwt", "1 2 1\n2 3 1\n", "starts with its number of units"},
		{"comma.gwt", "0 3 x y\na b 1,5\n", `comma.gwt:2: "1,5" is not a number`},
		{"nan.gwt", "0 3 x y\na b NaN\n", "give a finite number"},
		{"many.gwt", "0 2 x y\na b 1\nb c 1\n", "says 2 units but the links name 3"},
	} {
		t.Run(c[0], func(t *testing.T) {
			_, err := Build(config.Neighbours{File: fileOf(t, c[0], c[1])}, sampleOf("a", "b", "c"))
			wantRefusal(t, err, c[2])
		})
	}
	for _, name := range []string{"absent.csv", "absent.gal"} {
		_, err := Build(config.Neighbours{File: name}, sampleOf("a", "b"))
		wantRefusal(t, err, name)
	}
}

func TestOdditiesAreNamedWithWhatWasDone(t *testing.T) {
	path := fileOf(t, "w.csv", "from,to,weight\na,a,9\na,b,1\na,z,5\nb,a,2\nb,c,2\nc,z,1\n")
	w := mustBuild(t, config.Neighbours{File: path, Unlisted: "island"}, sampleOf("a", "b", "c", "d"))
	wantMatrix(t, w, []float64{0, 1, 0, 0}, []float64{0.5, 0, 0.5, 0}, make([]float64, 4), make([]float64, 4))
	wantPhrases(t, warningOf(w, "neighbours_diagonal"), `"a"`, "set to 0")
	wantPhrases(t, warningOf(w, "neighbours_not_in_data"), `"z"`, "dropped before normalising")
	wantPhrases(t, warningOf(w, "firms_not_in_neighbours"), `"d"`, "kept")
	wantPhrases(t, warningOf(w, "islands"), `"c", "d"`, "lag of 0")
	if math.Abs(w.Upper-math.Sqrt2) > 1e-12 {
		t.Errorf("rho may reach %g, want the root of 2", w.Upper)
	}

	w = mustBuild(t, config.Neighbours{File: fileOf(t, "w.gwt", "0 3 x y\na b 1\nb a 1\n")}, sampleOf("a", "b", "c"))
	wantPhrases(t, warningOf(w, "firms_not_in_neighbours"), `"c"`)

	unnamed := sampleOf("1", "2")
	unnamed.HasID = false
	w = mustBuild(t, config.Neighbours{File: fileOf(t, "w.gal", "2\n1 1\n2\n2 1\n1\n")}, unnamed)
	wantPhrases(t, warningOf(w, "neighbours_by_row"), "row numbers")
}

func TestPairsListedOnce(t *testing.T) {
	n := config.Neighbours{File: fileOf(t, "w.csv", "from,to,distance\na,b,2\nb,c,4\n"), Normalise: "none"}
	w := mustBuild(t, n, sampleOf("a", "b", "c"))
	wantPhrases(t, warningOf(w, "neighbours_one_way"), "symmetric = true")
	wantPhrases(t, warningOf(w, "neighbours_values"), "distances")
	wantPhrases(t, notesOf(w), "allows any rho")

	n.Symmetric, n.Values = true, "distances"
	wantMatrix(t, mustBuild(t, n, sampleOf("a", "b", "c")), []float64{0, 0.5, 0}, []float64{0.5, 0, 0.25}, []float64{0, 0.25, 0})
	n.Values, n.Normalise = "binary", "eigenvalue"
	r := 1 / math.Sqrt2
	wantMatrix(t, mustBuild(t, n, sampleOf("a", "b", "c")), []float64{0, r, 0}, []float64{r, 0, r}, []float64{0, r, 0})

	_, err := Build(config.Neighbours{File: fileOf(t, "w.csv", "from,to,w\na,b,2\nb,a,4\n"), Symmetric: true}, sampleOf("a", "b"))
	wantRefusal(t, err, "is 2 but 4 the other way")
}

func TestAMatrixForEachPeriod(t *testing.T) {
	sample := sampleOf("b@1991", "a@1990", "c@1990", "a@1991", "b@1990")
	// One matrix for all periods is cut down to those present, and normalised again.
	w := mustBuild(t, config.Neighbours{File: fileOf(t, "w.gal", "3\na 2\nb c\nb 1\na\nc 1\na\n")}, sample)
	wantMatrix(t, w, []float64{0, 0, 0, 1, 0}, []float64{0, 0, 0.5, 0, 0.5}, []float64{0, 1, 0, 0, 0}, []float64{1, 0, 0, 0, 0}, []float64{0, 1, 0, 0, 0})

	files := map[string]string{
		"1990": fileOf(t, "w.gal", "3\na 1\nc\nb 1\nc\nc 1\na\n"),
		"1991": fileOf(t, "w.csv", "from,to\na,b\nb,a\n"),
	}
	timed := fileOf(t, "w.csv", "from,to,year\na,b,1991\na,c,1990\nb,c,1990\nc,a,1990\nb,a,1991\nb,c,1992\n")
	for _, n := range []config.Neighbours{{Files: files}, {File: timed}} {
		wantMatrix(t, mustBuild(t, n, sample), []float64{0, 0, 0, 1, 0}, []float64{0, 0, 1, 0, 0}, []float64{0, 1, 0, 0, 0}, []float64{1, 0, 0, 0, 0}, []float64{0, 0, 1, 0, 0})
		_, err := Build(n, sampleOf("a@1990", "b@1990", "a@1989"))
		wantRefusal(t, err, `nothing for period "1989"`)
	}

	_, err := Build(config.Neighbours{File: timed}, sampleOf("a", "b", "a"))
	wantRefusal(t, err, `id "a" is in rows 1 and 3`)
}
