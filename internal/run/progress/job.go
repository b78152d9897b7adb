package progress

import (
	"fmt"
	"sync/atomic"
	"time"
)

// A Job is tasks that run side by side, such as a model's chains.
type Job struct {
	Title string
	Tasks []*Task
}

// A Task counts steps up to a Total, of which the first Warmup are warm-up.
type Task struct {
	Label         string
	Total, Warmup int

	done  atomic.Int64
	start atomic.Pointer[start]
	// Tasks are counted on different cores, and must not share a cache line.
	_ [128]byte
}

// start is where this process took a task up. Earlier steps say nothing of its speed.
type start struct {
	at   time.Time
	done int64
}

// Begin starts the task's clock, with so many steps done before.
func (t *Task) Begin(done int) {
	t.Set(done)
	t.start.Store(&start{time.Now(), int64(done)})
}

// Set records the steps done. It is cheap enough to call at each.
func (t *Task) Set(done int) { t.done.Store(int64(done)) }

// state is how far some tasks have come.
type state struct {
	done, total int64
	warmingUp   bool
	// left is negative while it cannot be told.
	left time.Duration
}

func stateOf(tasks []*Task, now time.Time) state {
	s := state{left: -1}
	var steps int64
	var elapsed time.Duration
	// The sweeps of warm-up cost what they will, so a forecast waits for a tenth of some task's others.
	steady := false
	for _, task := range tasks {
		done := task.done.Load()
		s.done, s.total = s.done+done, s.total+int64(task.Total)
		if begun := task.start.Load(); begun != nil {
			s.warmingUp = s.warmingUp || done < int64(task.Warmup)
			steady = steady || 10*(done-int64(task.Warmup)) >= int64(task.Total-task.Warmup)
			steps, elapsed = steps+done-begun.done, max(elapsed, now.Sub(begun.at))
		}
	}
	if steps > 0 && steady {
		const century = float64(100 * 365 * 24 * time.Hour)
		s.left = time.Duration(min(float64(elapsed)*float64(s.total-s.done)/float64(steps), century))
	}
	return s
}

func (s state) String() string {
	text := fmt.Sprintf("%d%%", 100*s.done/max(s.total, 1))
	if s.done >= s.total {
		return text
	}
	if s.warmingUp {
		text += ", warming up"
	}
	if s.left >= 0 {
		text += ", about " + roughly(s.left) + " left"
	}
	return text
}

func roughly(d time.Duration) string {
	seconds := max(1, int(d.Round(time.Second).Seconds()))
	switch minutes := (seconds + 30) / 60; {
	case seconds < 100:
		return fmt.Sprintf("%d s", seconds)
	case minutes < 100:
		return fmt.Sprintf("%d min", minutes)
	default:
		return fmt.Sprintf("%d h %02d min", minutes/60, minutes%60)
	}
}
