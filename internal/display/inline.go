package display

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image/png"
)

// drawInline writes a PNG picture in a terminal's protocol, shrunk if it is
// wider than the window. It is never enlarged.
func drawInline(b *bytes.Buffer, protocol string, data []byte, w window) error {
	size, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return fmt.Errorf("drawing the plot: %w", err)
	}
	tooWide := size.Width > w.usableWidth()
	var keys string
	switch protocol {
	case "kitty":
		if tooWide {
			// With c alone, older versions keep the full height.
			keys = fmt.Sprintf("c=%d,r=%d,", w.columns, w.rowsAtFullWidth(size.Width, size.Height))
		}
		writeKitty(b, data, keys)
	case "iterm2":
		if tooWide {
			keys = ";width=100%"
		}
		encoded := base64.StdEncoding.EncodeToString(data)
		fmt.Fprintf(b, "\x1b]1337;File=inline=1;size=%d%s:%s\a\n", len(data), keys, encoded)
	case "sixel":
		return writeSixel(b, data, w.usableWidth())
	default:
		return fmt.Errorf("%s is %q; use kitty, iterm2, sixel or file", graphicsVariable, protocol)
	}
	return nil
}

// writeKitty sends a picture in chunks. Each key of layout ends in a comma.
func writeKitty(b *bytes.Buffer, picture []byte, layout string) {
	const chunk = 4096 // the protocol's limit
	data := base64.StdEncoding.EncodeToString(picture)
	keys := "a=T,f=100,q=2," + layout
	for ; len(data) > chunk; data, keys = data[chunk:], "" {
		fmt.Fprintf(b, "\x1b_G%sm=1;%s\x1b\\", keys, data[:chunk])
	}
	fmt.Fprintf(b, "\x1b_G%sm=0;%s\x1b\\\n", keys, data)
}
