package scripting

import (
	"github.com/designsamp/designsamp/internal/funcsource"
	"github.com/designsamp/designsamp/scripting/internal/digest"
)

func init() { funcsource.Digest = digest.Function }
