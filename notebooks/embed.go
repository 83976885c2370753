// Package notebooks carries the tutorial notebooks inside the binary.
//
// Go embeds only files in or below a package's folder, so this file must lie among
// the notebooks, and repl lab hides it. The tests are in internal/notebooktest.
package notebooks

import "embed"

// Files holds the notebooks, by file name.
//
//go:embed *.ipynb
var Files embed.FS
