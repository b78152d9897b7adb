package memory

import (
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func systemLimit() float64 {
	bytes := math.Inf(1)
	if info := new(unix.Sysinfo_t); unix.Sysinfo(info) == nil {
		bytes = float64(info.Totalram) * float64(info.Unit)
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	// The columns of statm that count all mappings, and those that hold data.
	const sizeColumn, dataColumn = 0, 5
	return min(bytes, groupMemory("/sys/fs/cgroup", string(groups)), heapUnder(unix.RLIMIT_AS, sizeColumn), heapUnder(unix.RLIMIT_DATA, dataColumn))
}

// heapStep is how much address space Go's heap takes at a time.
const heapStep = 64 << 20

// heapUnder returns how large the heap can grow under ulimit -v or -d. They count
// what is mapped and never touched, of which Go's runtime has over a gigabyte.
func heapUnder(resource, column int) float64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
		return math.Inf(1)
	}
	var pages float64
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		if columns := strings.Fields(string(text)); column < len(columns) {
			pages, _ = strconv.ParseFloat(columns[column], 64)
		}
	}
	var heap runtime.MemStats
	runtime.ReadMemStats(&heap)
	unmapped := float64(limit.Cur) - pages*float64(os.Getpagesize())
	return float64(heap.HeapSys) + max(unmapped-heapStep, heapStep/2)
}

// groupMemory returns the tightest limit of the process's control groups, which
// is how Slurm and containers ration memory.
func groupMemory(root, groups string) float64 {
	bytes := math.Inf(1)
	for line := range strings.Lines(groups) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := "memory.max"
		if fields[1] == "memory" {
			file = "memory.limit_in_bytes"
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			// A missing file, or the word max, means no limit.
			text, _ := os.ReadFile(path.Join(root, fields[1], group, file))
			if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
				bytes = min(bytes, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return bytes
}
