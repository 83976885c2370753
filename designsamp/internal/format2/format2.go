// Package format2 reads the whole answers of format 2, each a Go gob in the file piece-answer.bin.
//
// A gob is matched to a type by the names of its fields, and a field with another name silently stays
// zero. So these types are frozen: they are the format, and must never be renamed or shared.
package format2

// The parts of the answers. A design is a list of values, in the model's order.
type (
	Warning struct{ Kind, Message string }
	Number  struct{ Value, Error float64 }
	Point   struct{ X, Value, Error float64 }
	Path    struct {
		Design []float64
		Frames [][]float64
	}
	Product struct {
		Name, Method string
		Rate         Number
	}
	Node struct {
		At                []float64
		Probability, Rate Number
		Missing, Method   string
		Products          []Product
	}
	Route struct {
		Share, Time Number
		Course      [][]float64
		Path        Path
	}
	Peak struct {
		Design, Errors []float64
		Regret         float64
		Products       []Product
	}
)

// The answers.
type (
	Rate struct {
		Absolute struct {
			Method string
			From   []float64
			Scale  float64
			Rungs  []Point
		}
		Design                     []float64
		Quantity                   string
		Rate, Probability, Plateau Number
		Curve, Survival            []Point
		Products                   []Product
	}
	Landscape struct {
		Params       []int
		Base, Anchor []float64
		Nodes        []Node
		Method, Of   string
	}
	Slope struct {
		Name                string
		Slope, Error, Range float64
	}
	Mechanism struct {
		Time             Number
		Times, Committor []Point
		Coordinates      struct {
			Axes   [2]string
			Routes []string
		}
		X, Y                  []float64
		Density, DensityError [][]float64
		Path                  Path
		Routes                []Route
		Telling               []int
	}
	Routes struct {
		Coordinates []string
		Routes      []Route
		Shares      [][]Point
		Telling     []int
	}
	// Optimum is the answer of optimize, maximize and fit.
	Optimum struct {
		Peaks        []Peak
		Rate         *Rate
		RateWarnings []Warning
		Missed       bool
		Sampled      struct {
			Stages               []Stage
			Share, LogShareError float64
		}
	}
)

// Stage is the run of an optimisation at one L.
type Stage struct {
	L      int
	Result struct {
		Quantities []struct {
			Name    string
			MayRest bool
		}
		Draws               [][][]float64
		WarmUp, Thin        int64
		Moves               []Move
		Backend, Reciprocal string
		References          [][]float64
		LibrarySize         int
		Paths               []Path
		Mixing              Mixing
		Checks              struct {
			Finished, Stalled bool
			LibraryError      []float64
			Warnings          []Warning
		}
		Notes []Warning
	}
}

// The parts of a run.
type (
	Move struct {
		Name            string
		Tried, Accepted int64
		Rejected        map[string]int64
	}
	Mixing struct {
		Routes            string
		Softest           float64
		Returned          int
		Leaps, RoundTrips int64
		Cause             string
		Basins            bool
	}
)
