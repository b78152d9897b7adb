package progress

import (
	"fmt"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
)

const (
	refresh = 200 * time.Millisecond
	// More tasks than this share one bar.
	mostBars = 8
)

// drawBars draws nothing for a job that ends at once, and leaves nothing behind.
func (d *Display) drawBars(job Job, ended <-chan struct{}) {
	ticker := time.NewTicker(refresh)
	defer ticker.Stop()
	select {
	case <-ended:
		return
	case <-ticker.C:
	}

	screen := mpb.New(mpb.WithOutput(d.out), mpb.WithRefreshRate(refresh))
	var rows []row
	if len(job.Tasks) > mostBars {
		rows = append(rows, newRow(screen, job.Title, job.Tasks))
	} else {
		for i, task := range job.Tasks {
			rows = append(rows, newRow(screen, fmt.Sprintf("%s %s", job.Title, task.Label), job.Tasks[i:i+1]))
		}
	}
	d.sendNotesTo(screen)
	for {
		for _, row := range rows {
			row.bar.SetCurrent(stateOf(row.tasks, time.Now()).done)
		}
		select {
		case <-ticker.C:
		case <-ended:
			// Notes wait until the bars are gone.
			d.mutex.Lock()
			defer d.mutex.Unlock()
			for _, row := range rows {
				row.bar.Abort(true)
			}
			screen.Wait()
			d.notes = d.out
			return
		}
	}
}

type row struct {
	bar   *mpb.Bar
	tasks []*Task
}

func newRow(screen *mpb.Progress, label string, tasks []*Task) row {
	status := func(decor.Statistics) string { return " " + stateOf(tasks, time.Now()).String() }
	// A bar made with no total never completes of itself, so all can be removed together.
	bar := screen.AddBar(0, mpb.BarWidth(30),
		mpb.PrependDecorators(decor.Name(label, decor.WCSyncSpaceR)), mpb.AppendDecorators(decor.Any(status)))
	bar.SetTotal(stateOf(tasks, time.Now()).total, false)
	return row{bar, tasks}
}
