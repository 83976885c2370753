//go:build unix

package display

import (
	"os"

	"golang.org/x/sys/unix"
)

// pixels is the size of the terminal f, or zeros if it is not known.
func pixels(f *os.File) (width, height int) {
	size, err := unix.IoctlGetWinsize(int(f.Fd()), unix.TIOCGWINSZ)
	if err != nil {
		return 0, 0
	}
	return int(size.Xpixel), int(size.Ypixel)
}
