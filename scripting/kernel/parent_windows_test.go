package kernel

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/windows"
)

// roleVariable makes the test binary play Jupyter, or else the kernel of the connection file that it names.
const roleVariable = "KERNEL_TEST_ROLE"

func TestKernelEndsWithJupyter(t *testing.T) {
	if role := os.Getenv(roleVariable); role == "jupyter" {
		time.Sleep(time.Minute)
		return
	} else if role != "" {
		if err := Serve(t.Context(), role); err != nil {
			t.Fatal(err)
		}
		return
	}
	start := func(role string, inherited ...syscall.Handle) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=40s")
		cmd.Env = append(os.Environ(), roleVariable+"="+role)
		cmd.Stderr = t.Output()
		cmd.SysProcAttr = &syscall.SysProcAttr{AdditionalInheritedHandles: inherited}
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		return cmd
	}
	jupyter := start("jupyter")
	handle, err := windows.OpenProcess(windows.SYNCHRONIZE|windows.PROCESS_QUERY_INFORMATION, true, uint32(jupyter.Process.Pid))
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("JPY_PARENT_PID", fmt.Sprint(handle))
	file, shell := writeConnection(t)
	kernel := start(file, syscall.Handle(handle))
	c := connect(t, shell)
	c.send("model := 1\ntime.Sleep(time.Second / 2)", time.Now())
	if reply := c.reply(); reply["status"] != "ok" {
		t.Fatalf("while Jupyter lives, the kernel replies %v", reply)
	}
	if err := jupyter.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	if err := kernel.Wait(); err != nil {
		t.Errorf("the kernel did not end by itself: %v", err)
	}
}
