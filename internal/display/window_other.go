//go:build !unix

package display

import "os"

// pixels is unknown here: a console gives its size only in characters.
func pixels(*os.File) (width, height int) { return 0, 0 }
