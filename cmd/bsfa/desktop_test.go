//go:build windows || long

package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// saveAsPowerShell writes what its > would: UTF-16 with a mark, and CRLF.
func saveAsPowerShell(t *testing.T, path, text string) {
	t.Helper()
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
	if err == nil {
		err = os.WriteFile(path, []byte(wide), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// holdEveryFile keeps a folder's files open for a moment, as R or a virus scanner does.
func holdEveryFile(dir string, moment time.Duration) {
	_ = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			if file, err := os.Open(path); err == nil {
				time.AfterFunc(moment, func() { _ = file.Close() })
			}
		}
		return nil
	})
}

func TestAStudyFromExampleToReportOnADesktop(t *testing.T) {
	t.Chdir(t.TempDir())
	home := filepath.Join("Mes études", "Müller & 研究")
	config, dir, unbroken := filepath.Join(home, "quickstart.toml"), filepath.Join(home, "résultats", "un essai"), filepath.Join(home, "unbroken")
	run := func(out string, draws int) []string {
		return []string{"run", config, "--out", out, "--checkpoint-every", "20ms",
			"--set", "chains.count=2", "--set", "chains.latent_thin=5", "--set", fmt.Sprint("chains.draws=", draws)}
	}
	finished := []exitStatus{statusDone, statusNotConverged}

	quote := map[bool]string{true: `"`, false: "'"}[runtime.GOOS == "windows"]
	if printed := startProcess(t, "example", "quickstart", home).expect(t, statusDone).output.String(); !strings.Contains(printed, "bsfa run "+quote+config+quote) {
		t.Errorf("the next command cannot be pasted: %s", printed)
	}
	saveAsPowerShell(t, config, readText(t, config))

	killed := startProcess(t, run(dir, 1e9)...)
	waitUntil(t, "a chain is saved", time.Minute, func() bool { return sweepsSaved(dir) > 0 })
	if refusal := startProcess(t, append(run(dir, 1e9), "--model", "bayes")...).expect(t, statusBadInput).output.String(); !strings.Contains(refusal, "another process is writing") {
		t.Errorf("a second writer: %s", refusal)
	}
	killed.kill()
	killed.expect(t, statusKilled)
	draws := sweepsSaved(dir) + 200
	startProcess(t, run(dir, draws)...).expect(t, finished...)
	startProcess(t, "report", dir, "--no-refit").expect(t, finished...)

	// The results must be removed and the last parts replaced, all while they are open.
	holdEveryFile(dir, 2*time.Second)
	extending, ended := startProcess(t, run(dir, draws+500)...), make(chan struct{})
	go func() { _ = extending.status(); close(ended) }()
	for running := true; running; {
		startProcess(t, "summary", dir).expect(t, statusDone, statusNotConverged, statusStopped)
		holdEveryFile(dir, 50*time.Millisecond)
		select {
		case <-ended:
			running = false
		default:
		}
	}
	extending.expect(t, finished...)

	holdEveryFile(dir, 2*time.Second)
	startProcess(t, "report", dir, "--no-refit").expect(t, finished...)
	if page := readText(t, filepath.Join(dir, "report.html")); !strings.Contains(page, "beta[log(fertiliser)]") {
		t.Error("the report lacks the estimates")
	}
	startProcess(t, run(unbroken, draws+500)...).expect(t, finished...)
	for _, model := range []string{"naive", "ml", "bayes"} {
		expectSameResults(t, filepath.Join(dir, model), resultFiles(t, filepath.Join(unbroken, model)))
	}
}

func TestARunOutlivesTheReaderOfItsOutput(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	defer func() { _ = writer.Close() }()
	dir := t.TempDir()
	for _, args := range [][]string{{"run", smallStudy, "--out", dir, "--model", "ml"}, {"summary", dir}} {
		var log strings.Builder
		command := exec.CommandContext(t.Context(), "bsfa", args...)
		command.Stdout, command.Stderr = writer, &log
		if err := command.Run(); args[0] == "run" && err != nil || strings.Contains(log.String(), "bsfa:") {
			t.Errorf("%s: %v\n%s", args[0], err, &log)
		}
	}
}

func TestInitSurvivesPowerShellsRedirection(t *testing.T) {
	if runtime.GOOS != "windows" {
		t.Skip("other systems' shells pass the bytes on")
	}
	data := readText(t, filepath.Join(filepath.Dir(smallStudy), "small.csv"))
	t.Chdir(t.TempDir())
	if err := os.WriteFile("données 𠮷.csv", []byte(strings.Replace(data, ",x", ",blé", 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	printed, err := exec.CommandContext(t.Context(), "bsfa", "init", "données 𠮷.csv").Output()
	if err != nil {
		t.Fatal(err)
	}
	// PowerShell reads a program's output in the console's code page.
	misread, _ := charmap.CodePage850.NewDecoder().Bytes(printed)
	saveAsPowerShell(t, "study.toml", string(misread))
	if checked := startProcess(t, "check", "study.toml").expect(t, statusDone).output.String(); !strings.Contains(checked, "blé") {
		t.Errorf("got %s", checked)
	}
}
