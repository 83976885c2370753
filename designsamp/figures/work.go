package figures

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/internal/atomicfile"
	"github.com/designsamp/designsamp/internal/display"
)

// job is the making of one figure.
type job struct {
	ctx context.Context
	plan
	options Options
	// dir holds the pieces, if it is not empty.
	dir string
	*Result
}

// piece is one calculation, as it is kept in a file. Until it is done, the
// file holds only the time spent so far.
type piece[T any] struct {
	Done     bool
	Seconds  float64
	Warnings []ds.Warning
	Value    T
}

// calculation fills in the Value and Warnings of a piece. It gets options with
// the piece's own random numbers.
type calculation[T any] func(o ds.Options, out *piece[T]) error

// obtain returns the piece of that name, and calculates it unless it is kept.
func obtain[T any](j *job, name string, o ds.Options, calculate calculation[T]) (p piece[T], err error) {
	file := filepath.Join(j.dir, name+".json")
	if j.dir != "" {
		p, err = readPiece[T](file)
		if err != nil {
			return p, err
		}
	}
	if !p.Done {
		p, err = work(j, name, file, p.Seconds, o, calculate)
		if err != nil {
			return p, fmt.Errorf("%s: %w", name, err)
		}
	}
	for _, w := range p.Warnings {
		j.Warnings = append(j.Warnings, ds.Warning{Kind: w.Kind, Message: name + ": " + w.Message})
	}
	return p, nil
}

func work[T any](
	j *job, name, file string, spent float64, o ds.Options, calculate calculation[T],
) (out piece[T], err error) {
	if err := j.ctx.Err(); err != nil {
		return out, err
	}
	began := time.Now()
	keep := func(p *piece[T]) error {
		p.Seconds = spent + time.Since(began).Seconds()
		if j.dir == "" {
			return nil
		}
		return writePiece(file, p)
	}
	report := j.options.Progress
	if report == nil {
		bar := display.NewBar(fmt.Sprintf("figure %d", j.Number))
		defer bar.Close()
		report = func(p ds.Progress) { bar.Update(p.Stage, p.Fraction) }
	}
	var mutex sync.Mutex
	const noteEvery = 5 * time.Second // the most that a kill takes off the recorded time
	noted := began
	o.Progress = func(p ds.Progress) {
		mutex.Lock()
		defer mutex.Unlock()
		if time.Since(noted) > noteEvery {
			noted = time.Now()
			_ = keep(&piece[T]{}) // only the time is at stake, and the last write reports a fault
		}
		report(ds.Progress{Stage: name + ", " + p.Stage, Fraction: p.Fraction})
	}
	o.Seed, o.Shard, o.Threads = j.options.Seed, int(crc32.ChecksumIEEE([]byte(name))>>2), j.options.Threads

	// A run that is cancelled returns its draws so far, which must not pass for the whole.
	err = calculate(o, &out)
	if err == nil {
		err = j.ctx.Err()
	}
	if err != nil {
		return out, errors.Join(err, keep(&piece[T]{}))
	}
	out.Done = true
	return out, keep(&out)
}

func readPiece[T any](file string) (p piece[T], err error) {
	data, err := os.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		return p, nil
	} else if err != nil {
		return p, err
	}
	var kept sealed
	err = json.Unmarshal(data, &kept)
	if err == nil && kept.Sum != crc32.ChecksumIEEE(kept.Piece) {
		err = errors.New("the checksum is wrong")
	}
	if err == nil {
		err = json.Unmarshal(kept.Piece, &p)
	}
	if err != nil {
		return p, fmt.Errorf("%s is damaged (%w); delete it to compute that piece again", file, err)
	}
	return p, nil
}

// sealed is the content of a piece's file.
type sealed struct {
	Sum   uint32
	Piece json.RawMessage
}

func writePiece[T any](file string, p *piece[T]) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return atomicfile.Write(file, 0o666, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(sealed{crc32.ChecksumIEEE(data), data})
	})
}

// estimate is a number with its standard error.
type estimate struct{ Value, Error float64 }

func (e estimate) relative() float64 { return e.Error / e.Value }

// sampled is what the figures keep of a run, besides their own reduction of its draws.
type sampled[T any] struct {
	Params        []ds.Summary
	Moves, WarmUp int64
	Draws         T
}

// sampler is ds.Sample, or another function that makes a run.
type sampler func(context.Context, ds.Model, ds.Options) (*ds.Run, error)

// sample obtains a run, reduced. It drops warnings of the kinds that the figure expects.
func sample[T any](
	j *job, name string, s sampler, m ds.Model, o ds.Options, reduce func(*ds.Run) T, expected ...string,
) (sampled[T], error) {
	p, err := obtain(j, name, o, func(o ds.Options, out *piece[sampled[T]]) error {
		if j.dir != "" {
			o.Dir = filepath.Join(j.dir, name)
		}
		run, err := s(j.ctx, m, o)
		if err != nil || j.ctx.Err() != nil {
			return err
		}
		out.Value = sampled[T]{Params: run.Params, WarmUp: run.WarmUp, Draws: reduce(run)}
		for _, move := range run.Moves {
			out.Value.Moves += move.Tried
		}
		isExpected := func(w ds.Warning) bool { return slices.Contains(expected, w.Kind) }
		out.Warnings = slices.DeleteFunc(run.Warnings, isExpected)
		return nil
	})
	j.spent(name, p.Value.Moves, "moves", p.Seconds)
	return p.Value, err
}

func (j *job) spent(name string, count int64, of string, seconds float64) {
	j.Work.Add(name, count, of, math.Round(10*seconds)/10)
}

// rates is the result of brute force at one design.
type rates struct {
	// K is one over the mean first-passage time, and P the probability of B at TObs.
	K, P estimate
}

// escapesUnit is inexact because ds.Rate runs to a precision, not to a count.
const escapesUnit = "escapes, roughly"

// batchEscapes is the most escapes in one piece: minutes of work in the deepest well.
const batchEscapes = 5000

// bruteForce counts about so many escapes, in batches. It also returns the seconds taken.
func (j *job) bruteForce(name string, m ds.Model, d ds.Design, escapes int) (r rates, seconds float64, err error) {
	batches := (escapes-1)/batchEscapes + 1
	size, n := escapes/batches, float64(batches)
	o := ds.Options{Chains: j.well.Chains, Method: ds.BruteForce, Precision: 1 / math.Sqrt(float64(size))}
	var wait estimate
	for i := range batches {
		p, err := obtain(j, fmt.Sprintf("%s-%dx%d", name, size, i+1), o, func(o ds.Options, out *piece[rates]) error {
			r, err := ds.Rate(j.ctx, m, d, o)
			if err == nil {
				out.Value = rates{estimate{r.Rate, r.Error}, estimate{r.Probability, r.ProbabilityError}}
				out.Warnings = r.Warnings
			}
			return err
		})
		if err != nil {
			return r, 0, err
		}
		k, P := p.Value.K, p.Value.P
		wait = estimate{wait.Value + 1/(k.Value*n), math.Hypot(wait.Error, k.relative()/(k.Value*n))}
		r.P = estimate{r.P.Value + P.Value/n, math.Hypot(r.P.Error, P.Error/n)}
		seconds += p.Seconds
	}
	r.K = estimate{1 / wait.Value, wait.relative() / wait.Value}
	return r, seconds, nil
}
