package neighbours

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func machineMemory() float64 {
	bytes := math.Inf(1)
	if info := new(unix.Sysinfo_t); unix.Sysinfo(info) == nil {
		bytes = float64(info.Totalram) * float64(info.Unit)
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	return min(bytes, groupMemory("/sys/fs/cgroup", string(groups)))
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
