//go:build external

package page

import (
	"context"
	"flag"
	"fmt"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

var (
	screenshots = flag.String("screenshots", "", "save the page's screenshots in this `folder`")
	otherPage   = flag.String("page", "", "open this report.html in place of the test's own")
)

func browser(t *testing.T) context.Context {
	t.Helper()
	program, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatal("no chromium: see .ci/install/chromium.sh")
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(program), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun}
	for _, name := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(name, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stop := context.WithTimeout(context.Background(), 4*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return ctx
}

func evaluate[T any](ctx context.Context, t *testing.T, script string) T {
	t.Helper()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](script))
	must(t, err)
	return value
}

func TestInABrowser(t *testing.T) {
	path := *otherPage
	if path == "" {
		dir := fitted(t, firmsFile(70, 4), dataTable+bayesianModel+mlModels+stuckModel)
		reported(t, dir, Options{By: []string{"region"}, RefitSeconds: math.Inf(1)})
		path = filepath.Join(dir, pageFile)
		t.Run("its tables compile", func(t *testing.T) { compileTables(t, filepath.Join(dir, tablesDir)) })
	}
	ctx := browser(t)
	var mutex sync.Mutex
	var requests, messages []string
	must(t, chromedp.Listen(ctx, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			requests = append(requests, e.Request.URL)
		case *log.EventEntryAdded:
			messages = append(messages, e.Entry.Text)
		case *runtime.EventExceptionThrown:
			messages = append(messages, e.ExceptionDetails.Text)
		}
	}))
	address := (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
	must(t, chromedp.Do(ctx, chromedp.Navigate(address)))

	for _, width := range []int64{1200, 380} {
		must(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, 900)))
		evaluate[bool](ctx, t, `document.querySelectorAll("details").forEach(d => d.open = true), true`)
		if over := evaluate[int](ctx, t, `document.documentElement.scrollWidth - innerWidth`); over > 0 {
			t.Errorf("at a width of %d the page scrolls sideways by %d", width, over)
		}
		if *screenshots != "" {
			saveScreenshots(ctx, t, width)
		}
	}
	if *otherPage == "" {
		wantAll(t, evaluate[string](ctx, t, `document.body.innerText`), oddFirm, oddRegion, "Does endogeneity matter here?")
	}
	if broken := evaluate[[]string](ctx, t, `[...document.links].map(a => a.hash.slice(1)).filter(id => !document.getElementById(id))`); len(broken) > 0 {
		t.Errorf("links to nothing: %q", broken)
	}

	// A broken image proves that complaints are heard at all.
	evaluate[bool](ctx, t, `document.body.insertAdjacentHTML("beforeend", '<svg width="broken"></svg>'), true`)
	evaluate[bool](ctx, t, `true`)
	mutex.Lock()
	defer mutex.Unlock()
	if len(requests) != 1 || requests[0] != address {
		t.Errorf("requests beside the page's own: %q", requests)
	}
	if len(messages) != 1 || !strings.Contains(messages[0], "broken") {
		t.Errorf("the console has %q", messages)
	}
}

func saveScreenshots(ctx context.Context, t *testing.T, width int64) {
	t.Helper()
	const height = 1900
	must(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, height)))
	for top := 0; top < min(evaluate[int](ctx, t, `document.body.scrollHeight`), 12*height); top += height {
		evaluate[bool](ctx, t, fmt.Sprintf(`scrollTo(0, %d), true`, top))
		image, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
		must(t, err)
		must(t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%d-%02d.png", width, top/height)), image, 0o666))
	}
}

func compileTables(t *testing.T, dir string) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "*.tex"))
	must(t, err)
	document := `\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}` + "\n"
	for _, path := range paths {
		document += `\input{` + filepath.Base(path) + "}\\clearpage\n"
	}
	must(t, os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(document+`\end{document}`), 0o666))
	command := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex")
	command.Dir = dir
	out, err := command.CombinedOutput()
	if text := string(out); err != nil || len(paths) < 20 || strings.Contains(text, `Overfull \hbox`) || strings.Contains(text, "Float too large") {
		t.Errorf("%d tables: %v\n%s", len(paths), err, out)
	}
}
