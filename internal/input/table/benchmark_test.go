//go:build linux

package table

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"syscall"
	"testing"
	"time"
)

const benchmarkRows = 2_000_000

// writePanel writes an id, a year and 18 numbers of so many significant digits.
func writePanel(b *testing.B, digits int) string {
	b.Helper()
	path := filepath.Join(b.TempDir(), "panel.csv")
	file, err := os.Create(path)
	must(b, err)
	out, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	line := []byte("firm,year")
	for j := range 18 {
		line = fmt.Appendf(line, ",x%d", j)
	}
	for row := 0; row <= benchmarkRows; row++ {
		_, err = out.Write(append(line, '\n'))
		must(b, err)
		line = fmt.Appendf(line[:0], "F%06d,%d", row/10, 2000+row%10)
		for range 18 {
			line = strconv.AppendFloat(append(line, ','), 100*rng.NormFloat64(), 'g', digits, 64)
		}
	}
	must(b, out.Flush())
	must(b, file.Close())
	return path
}

func usage(b *testing.B) (cpu time.Duration, peakMB float64) {
	b.Helper()
	var used syscall.Rusage
	must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &used))
	return time.Duration(used.Utime.Nano() + used.Stime.Nano()), float64(used.Maxrss) * 1024 / 1e6
}

// BenchmarkCSV reads 2 million rows of 20 columns. Peak memory is the whole
// process's, so the cases go from the least to the most.
func BenchmarkCSV(b *testing.B) {
	for _, c := range []struct{ digits, numbers int }{{7, 4}, {7, 18}, {17, 18}} {
		b.Run(fmt.Sprintf("digits=%d/columns=%d", c.digits, c.numbers+2), func(b *testing.B) {
			path, request := writePanel(b, c.digits), Request{Labels: []string{"firm", "year"}}
			for j := range c.numbers {
				request.Numbers = append(request.Numbers, fmt.Sprint("x", j))
			}
			before, _ := usage(b)
			for b.Loop() {
				debug.FreeOSMemory()
				read, err := Read(path, Options{}, request)
				if err != nil || read.Rows != benchmarkRows {
					b.Fatal(err)
				}
			}
			after, peak := usage(b)
			b.ReportMetric((after-before).Seconds()/float64(b.N), "cpu-s/op")
			b.ReportMetric(peak, "peak-MB")
			b.ReportMetric(float64(benchmarkRows*(8*c.numbers+2*16))/1e6, "columns-MB")
		})
	}
}
