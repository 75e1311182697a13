package cli_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/model/cli"
)

const asCommand = "SOSGEN_TEST_AS_COMMAND"

// TestMain lets the test binary stand for a model's binary.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		cli.Main(compiled[Parabola])
	}
	os.Exit(m.Run())
}

// sweepOf returns a file of n rows, and the bound of each, which is positive if there is none.
func sweepOf(t *testing.T, n int) (path string, bounds []float64) {
	var b strings.Builder
	b.WriteString("id,A,Slope\n")
	for i := range n {
		a, slope := float64(i%97-5)/4+0.125, float64(i%101+1)/8
		fmt.Fprintf(&b, "run%d,%v,%v\n", i, a, slope)
		bounds = append(bounds, -slope*slope/(4*a))
	}
	return writeFile(t, b.String()), bounds
}

// merge puts the lines of shards in the order of their rows.
func merge(t *testing.T, total int, shards []string) string {
	lines := make([]string, total)
	for _, shard := range shards {
		for line := range strings.Lines(shard) {
			lines[records(t, line)[0].Row-1] += line
		}
	}
	return strings.Join(lines, "")
}

func TestWorkersAndShardsAgree(t *testing.T) {
	const n = 10000
	path, bounds := sweepOf(t, n)
	sweep := func(args ...string) string {
		got := run(t, compiled[Parabola], "", append(args, "-json", "-params", path)...)
		if got.code != 0 || got.stderr != "" {
			t.Fatalf("%v: exit code %d, %s", args, got.code, got.stderr)
		}
		return got.stdout
	}
	one := sweep("-workers", "1")
	all := records(t, one)
	if len(all) != n {
		t.Fatalf("got %d results", len(all))
	}
	for i, r := range all {
		if r.ID != fmt.Sprint("run", i) || bounds[i] < 0 && !near(r.Objective, bounds[i]) || bounds[i] > 0 && r.Status != "infeasible" {
			t.Fatalf("row %d: got %+v, want %g", i+1, r, bounds[i])
		}
	}
	if sweep("-workers", "2") != one {
		t.Error("two workers differ from one")
	}
	if merge(t, n, []string{sweep("-shard", "1/3"), sweep("-shard", "2/3"), sweep("-shard", "3/3")}) != one {
		t.Error("three shards differ from the whole")
	}
}

func TestGNUParallel(t *testing.T) {
	if version, err := exec.Command("parallel", "--version").Output(); err != nil || !strings.HasPrefix(string(version), "GNU") {
		t.Skip("GNU parallel is not installed")
	}
	path, _ := sweepOf(t, 50)
	dir := filepath.Dir(path)
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// --plain keeps a user's profile from sending the jobs to other machines.
	cmd := exec.CommandContext(t.Context(), "parallel", "--plain", `"$MODEL" -params sweep.csv -json -workers 1 -shard {}/4 > part{}.jsonl`, ":::", "1", "2", "3", "4")
	cmd.Dir, cmd.Env = dir, append(os.Environ(), asCommand+"=1", "MODEL="+self, "PARALLEL_HOME="+dir)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var parts []string
	for i := range 4 {
		part, err := os.ReadFile(filepath.Join(dir, fmt.Sprintf("part%d.jsonl", i+1)))
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, string(part))
	}
	if merge(t, 50, parts) != run(t, compiled[Parabola], "", "-json", "-params", path).stdout {
		t.Error("the shards differ from the whole")
	}
}

// A process is the test binary, running as the model's.
type process struct {
	*exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

func start(t *testing.T, args ...string) process {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send an interrupt to one process")
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	in, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return process{cmd, in, bufio.NewReader(out)}
}

// interrupt returns the rest of the output.
func (p process) interrupt(t *testing.T) string {
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, err := io.ReadAll(p.out)
	if err != nil {
		t.Fatal(err)
	}
	if err := p.Wait(); p.ProcessState.ExitCode() != 1 {
		t.Errorf("after an interrupt: %v", err)
	}
	return string(rest)
}

func TestInterruptLeavesWholeResults(t *testing.T) {
	// The pipe holds far fewer results, so the sweep cannot end before the signal.
	const n = 20000
	path, _ := sweepOf(t, n)
	p := start(t, "-params", path, "-json", "-workers", "2")
	first, err := p.out.ReadString('\n')
	if err != nil {
		t.Fatal(err)
	}
	all := records(t, first+p.interrupt(t))
	if len(all) == n {
		t.Error("the sweep ran to its end")
	}
	for i, r := range all {
		if r.Row != i+1 || r.Status != "solved" && r.Status != "infeasible" {
			t.Fatalf("result %d is %+v", i+1, r)
		}
	}
}

func TestStreamIsAnsweredLineByLine(t *testing.T) {
	for _, lines := range [][]string{{`{"A":1}`, `{"A":`, `{"A":4}`}, {"A\n1", `"2`, "4"}} {
		p := start(t, "-params", "-", "-json")
		var answers string
		for _, line := range lines {
			if _, err := io.WriteString(p.in, line+"\n"); err != nil {
				t.Fatal(err)
			}
			answer, err := p.out.ReadString('\n')
			if err != nil {
				t.Fatal(err)
			}
			answers += answer
		}
		// Standard input is still open.
		r := records(t, answers+p.interrupt(t))
		if len(r) != 3 || !near(r[0].Objective, -1) || r[1].Error == "" || !near(r[2].Objective, -0.25) {
			t.Errorf("got %s", answers)
		}
	}
}
