//go:build unix

package jupyter

import (
	"os/exec"
	"syscall"
)

// stopGently makes cancelling cmd send it one SIGTERM. Its own session spares it the
// terminal's Ctrl-C: on a second signal, JupyterLab exits without stopping its kernels.
// A mere process group would be a background job, which is stopped if it touches the terminal.
func stopGently(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
}
