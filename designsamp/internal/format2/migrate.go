package format2

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/designsamp/designsamp/designsamp/internal/estimate"
	"github.com/designsamp/designsamp/designsamp/internal/estimate/judge"
	"github.com/designsamp/designsamp/designsamp/internal/store/rundir"
	"github.com/designsamp/designsamp/designsamp/internal/study"
	"github.com/designsamp/designsamp/internal/lists"
)

// Found is an answer in today's types. The command decides which one is set.
type Found struct {
	Rate      *study.Rate
	Landscape *study.Landscape
	Slopes    []study.Slope
	Mechanism *study.Mechanism
	Routes    *study.Routes
	Optimum   *study.Optimum
	Warnings  judge.Warnings
}

// Read returns the whole answer in a directory, or nil if it was never finished.
func Read(dir, command string) (*Found, error) {
	data, err := rundir.ReadPiece(filepath.Join(dir, "piece-answer.bin"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	f := &Found{}
	switch command {
	case "rate":
		f.Rate, f.Warnings, err = decode(data, rate)
	case "landscape":
		f.Landscape, f.Warnings, err = decode(data, landscape)
	case "sensitivity":
		f.Slopes, f.Warnings, err = decode(data, slopes)
	case "mechanism":
		f.Mechanism, f.Warnings, err = decode(data, mechanism)
	case "routes":
		f.Routes, f.Warnings, err = decode(data, routes)
	default:
		f.Optimum, f.Warnings, err = decode(data, optimum)
	}
	if err != nil {
		return nil, fmt.Errorf("the answer in %s cannot be read: %w", dir, err)
	}
	return f, nil
}

func decode[Old, New any](data []byte, migrate func(Old) New) (migrated New, w judge.Warnings, err error) {
	var whole struct {
		Value    Old
		Warnings []Warning
	}
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&whole); err != nil {
		return migrated, nil, err
	}
	return migrate(whole.Value), warnings(whole.Warnings), nil
}

func number(n Number) estimate.Number { return estimate.Number(n) }
func path(p Path) judge.Path          { return judge.Path(p) }

func warnings(list []Warning) judge.Warnings {
	return lists.Map(list, func(w Warning) judge.Warning { return judge.Warning(w) })
}

func points(list []Point) []study.Point {
	return lists.Map(list, func(p Point) study.Point { return study.Point(p) })
}

func slopes(list []Slope) []study.Slope {
	return lists.Map(list, func(s Slope) study.Slope { return study.Slope(s) })
}

func product(p Product) study.Product {
	return study.Product{Name: p.Name, Rate: number(p.Rate), Method: p.Method}
}

func rate(r *Rate) *study.Rate {
	if r == nil {
		return nil
	}
	a := r.Absolute
	return &study.Rate{
		Absolute: study.Absolute{Method: a.Method, From: a.From, Scale: a.Scale, Rungs: points(a.Rungs)},
		Design:   r.Design, Quantity: r.Quantity,
		Rate: number(r.Rate), Probability: number(r.Probability), Plateau: number(r.Plateau),
		Curve: points(r.Curve), Survival: points(r.Survival), Products: lists.Map(r.Products, product),
	}
}

func landscape(l Landscape) *study.Landscape {
	node := func(n Node) study.Node {
		return study.Node{
			At: n.At, Probability: number(n.Probability), Rate: number(n.Rate),
			Missing: n.Missing, Method: n.Method, Products: lists.Map(n.Products, product),
		}
	}
	return &study.Landscape{
		Params: l.Params, Base: l.Base, Anchor: l.Anchor, Nodes: lists.Map(l.Nodes, node), Method: l.Method, Of: l.Of,
	}
}

func route(r Route) study.Route {
	return study.Route{Share: number(r.Share), Time: number(r.Time), Course: r.Course, Path: path(r.Path)}
}

func mechanism(m Mechanism) *study.Mechanism {
	migrated := &study.Mechanism{
		Time: number(m.Time), Times: points(m.Times), Committor: points(m.Committor),
		X: m.X, Y: m.Y, Density: m.Density, DensityError: m.DensityError,
		Path: path(m.Path), Routes: lists.Map(m.Routes, route), Telling: m.Telling,
	}
	migrated.Coordinates.Axes, migrated.Coordinates.Routes = m.Coordinates.Axes, m.Coordinates.Routes
	return migrated
}

func routes(r Routes) *study.Routes {
	return &study.Routes{
		Coordinates: r.Coordinates, Routes: lists.Map(r.Routes, route), Shares: lists.Map(r.Shares, points), Telling: r.Telling,
	}
}

func optimum(o Optimum) *study.Optimum {
	peak := func(p Peak) study.Peak {
		return study.Peak{Design: p.Design, Errors: p.Errors, Regret: p.Regret, Products: lists.Map(p.Products, product)}
	}
	return &study.Optimum{
		Peaks: lists.Map(o.Peaks, peak), Rate: rate(o.Rate), RateWarnings: warnings(o.RateWarnings), Missed: o.Missed,
		Sampled: study.Sampled{
			Stages: lists.Map(o.Sampled.Stages, stage), Share: o.Sampled.Share, LogShareError: o.Sampled.LogShareError,
		},
	}
}

func stage(s Stage) study.Stage {
	r := s.Result
	result := &judge.Result{
		Draws: r.Draws, WarmUp: r.WarmUp, Thin: r.Thin, Backend: r.Backend, Reciprocal: r.Reciprocal,
		References: r.References, LibrarySize: r.LibrarySize, Paths: lists.Map(r.Paths, path),
		Moves:  lists.Map(r.Moves, func(m Move) judge.Move { return judge.Move(m) }),
		Mixing: judge.Mixing(r.Mixing), Notes: warnings(r.Notes),
		Checks: judge.Checks{
			Finished: r.Checks.Finished, Stalled: r.Checks.Stalled,
			LibraryError: r.Checks.LibraryError, Warnings: warnings(r.Checks.Warnings),
		},
	}
	for _, q := range r.Quantities {
		result.Quantities = append(result.Quantities, judge.Quantity(q))
	}
	return study.Stage{L: s.L, Result: result}
}
