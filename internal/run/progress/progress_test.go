package progress

import (
	"bufio"
	"io"
	"testing"
	"time"
)

func TestTimeLeftRestsOnThisProcesssSteps(t *testing.T) {
	resumed, waiting := &Task{Total: 1000, Warmup: 700}, &Task{Total: 1000, Warmup: 700}
	resumed.Begin(500)
	began := resumed.start.Load().at
	for _, c := range []struct {
		tasks []*Task
		done  int
		after time.Duration
		want  string
	}{
		{[]*Task{resumed}, 500, time.Second, "50%, warming up"},
		{[]*Task{resumed}, 600, 10 * time.Second, "60%, warming up"},
		{[]*Task{resumed}, 750, 10 * time.Minute, "75%, about 10 min left"},
		{[]*Task{resumed, waiting}, 750, 25 * time.Minute, "37%, about 2 h 05 min left"},
		{[]*Task{resumed}, 1000, time.Hour, "100%"},
	} {
		resumed.Set(c.done)
		if got := stateOf(c.tasks, began.Add(c.after)).String(); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestALogGetsPlainLines(t *testing.T) {
	reader, writer := io.Pipe()
	display := New(writer)
	display.firstLine = time.Millisecond
	task := &Task{Total: 10}
	task.Set(3)
	end := display.Show(Job{Title: "m", Tasks: []*Task{task}})
	lines := bufio.NewReader(reader)
	for range 2 {
		if line, err := lines.ReadString('\n'); line != "m: 30%\n" {
			t.Errorf("got %q, %v", line, err)
		}
	}
	_ = reader.Close()
	end()
}
