package display

import (
	"slices"
	"strings"
)

// graphicsVariable holds the user's own choice of how to show pictures.
const graphicsVariable = "DESIGNSAMP_GRAPHICS"

// nestedMarks are set by programs that emulate a terminal without pictures, and
// pass on the variables of the terminal that they were started from.
var nestedMarks = []string{
	"TMUX", "STY", "ZELLIJ", // multiplexers; STY is GNU screen's
	"NVIM", "NVIM_LISTEN_ADDRESS", "VIM_TERMINAL", "INSIDE_EMACS",
	"TERMINAL_EMULATOR",   // JetBrains
	"JUPYTER_SERVER_ROOT", // JupyterLab
}

// ownMarks are set by terminals that, like iTerm2, call themselves xterm, and
// leave an inherited TERM_PROGRAM as it is.
var ownMarks = []string{"XTERM_VERSION", "VTE_VERSION", "KONSOLE_VERSION", "ALACRITTY_WINDOW_ID"}

// graphics names the way to show pictures, judging by the environment. Where
// the signs disagree it chooses a file, which is never lost.
func graphics(getenv func(string) string, terminal bool) string {
	set := func(variable string) bool { return getenv(variable) != "" }
	name, program := getenv("TERM"), getenv("TERM_PROGRAM")
	if program == "" && getenv("LC_TERMINAL") == "iTerm2" {
		program = "iTerm.app" // ssh passes on only the second
	}
	named := func(prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
	}
	switch {
	case !terminal:
		return "file"
	case set(graphicsVariable):
		return strings.ToLower(getenv(graphicsVariable))
	case slices.ContainsFunc(nestedMarks, set), program == "vscode", named("screen", "tmux"):
		return "file"
	case named("xterm-kitty", "xterm-ghostty"):
		return "kitty"
	case named("foot", "mlterm", "contour"), strings.Contains(name, "sixel"):
		return "sixel"
	case slices.ContainsFunc(ownMarks, set), name != "" && !named("xterm", "iterm", "iTerm", "wezterm", "mintty"):
		return "file" // TERM_PROGRAM is not this terminal's
	case program == "iTerm.app", program == "WezTerm", program == "mintty":
		return "iterm2"
	}
	return "file"
}
