package figures

import (
	"errors"
	"fmt"
	"math"
	"slices"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// figure1 shows the well, an escape from it, and the observation times that are valid.
func (j *job) figure1() error {
	m := models.Well()
	k, p, err := j.wellRates()
	if err != nil {
		return err
	}
	potential, err := j.potential(m)
	if err != nil {
		return err
	}
	r, err := j.typicalEscape(m, 1/k.Y[0])
	if err != nil {
		return err
	}
	whole, end := j.escape(r, 1/k.Y[0])
	j.arrange(2, []float64{2.7}, []float64{2}, potential, whole, end, j.window(k, p, m.TObs))
	return nil
}

func (j *job) potential(m ds.Model) (panel, error) {
	p := j.panel("a", "", "r/σ", "U/k_{B}T")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0.8, 4.6, -13, 4
	p.ShadeX(innerA, outerA).Color(ds.Red)
	p.ShadeX(edgeB, math.Inf(1)).Color(ds.Blue)
	p.Text((innerA+outerA)/2, 2.5, "A")
	p.Text(4.3, 2.5, "B")
	for i, eps := range []float64{shallowest, (shallowest + deepest) / 2, deepest} {
		c, path := tabulate(math.Abs, 0.92, p.X.Max, 369), ds.Path{Design: ds.Design{"eps": eps}}
		for _, r := range c.X {
			path.Frames = append(path.Frames, []float64{r, 0, 0})
		}
		var err error
		c.Y, err = ds.Evaluate(m, path, "energy")
		if err != nil {
			return p, err
		}
		p.line(fmt.Sprintf("ε = %g k_{B}T", eps), c).Color([]ds.Color{ds.Black, ds.Green, ds.Purple}[i])
	}
	return p, nil
}

// typicalEscape returns r against time for the first natural trajectory, in the
// shallowest well, whose waiting time is near the mean.
func (j *job) typicalEscape(m ds.Model, wait float64) (c curve, err error) {
	for shard := range 200 {
		o := ds.Options{Seed: j.options.Seed, Shard: shard, Thin: 10}
		path, err := ds.Simulate(j.ctx, m, ds.Design{"eps": shallowest}, 1.25*wait, o)
		if err != nil {
			return c, err
		}
		c.Y, err = ds.Evaluate(m, path, "radius(0)")
		if err != nil {
			return c, err
		}
		arrival := slices.IndexFunc(c.Y, func(r float64) bool { return r > edgeB })
		if t := float64(arrival) * path.Dt; 0.85*wait < t && t < 1.15*wait {
			for i := range c.Y {
				c.X = append(c.X, float64(i)*path.Dt)
			}
			return c, nil
		}
	}
	return c, errors.New("no trajectory escaped near the mean waiting time")
}

// escape draws a trajectory, and its crossing enlarged.
func (j *job) escape(r curve, wait float64) (whole, end panel) {
	arrive := slices.IndexFunc(r.Y, func(r float64) bool { return r > edgeB })
	leave := arrive
	for r.Y[leave] > outerA {
		leave--
	}
	from, to := r.X[leave], r.X[arrive]
	whole = j.panel("b", "ε = 7 k_{B}T", "time", "r/σ")
	end = j.panel("b, enlarged", "(b) the crossing, enlarged", "time", "r/σ")
	whole.record("r", r)
	whole.X.Max = r.X[len(r.X)-1]
	end.X.Min, end.X.Max = from-1.5*(to-from), to+0.5*(to-from)
	for _, p := range []panel{whole, end} {
		p.Y.Min, p.Y.Max = 0.7, 5
		p.ShadeY(innerA, outerA).Color(ds.Red)
		p.ShadeY(edgeB, math.Inf(1)).Color(ds.Blue)
		p.Line(r.X, r.Y).Color(ds.Black).Size(0.5)
	}
	end.Line(r.X[leave:arrive+1], r.Y[leave:arrive+1]).Color(ds.Black)
	whole.bracket(0, wait, "1/k_{AB}")
	end.bracket(from, to, "t_{cross}")
	return whole, end
}

// bracket marks a span of time near the top of a panel of the radius.
func (p panel) bracket(from, to float64, label string) {
	const height, tick = 4.35, 0.1
	y := []float64{height - tick, height + tick, height, height, height + tick, height - tick}
	p.Line([]float64{from, from, from, to, to, to}, y).Color(ds.Black).Size(0.9)
	p.Text((from+to)/2, height+0.3, label)
}

// window draws the observation times between t_cross and a tenth of 1/k. It
// measures t_cross as the delay in P = 1 − exp(−k·(t_obs − t_cross)).
func (j *job) window(k, probability curve, tObs float64) panel {
	var wait, cross curve
	var tenth []float64
	for i, eps := range k.X {
		relative := k.Errors[i] / k.Y[i]
		wait.add(eps, estimate{1 / k.Y[i], relative / k.Y[i]})
		active := -math.Log1p(-probability.Y[i]) / k.Y[i]
		cross.add(eps, estimate{tObs - active, active * math.Hypot(relative, probability.Errors[i]/probability.Y[i])})
		tenth = append(tenth, 0.1/k.Y[i])
	}
	p := j.panel("c", "", epsLabel, "time")
	p.X.Min, p.X.Max, p.Y.Log, p.Y.Min, p.Y.Max = shallowest-0.25, deepest+0.25, true, 0.5, 1e5
	p.Band(k.X, cross.Y, tenth).Color(ds.Green)
	p.Text(10.3, 25, "t_{cross} < t_{obs} < 0.1/k_{AB}").Size(9)
	p.Line(wait.X, wait.Y).Color(ds.Blue).Size(0.8)
	p.points("1/k_{AB}", wait).Color(ds.Blue)
	p.line("t_{obs}", curve{X: []float64{shallowest, deepest}, Y: []float64{tObs, tObs}}).Color(ds.Red).Size(2)
	p.points("t_{cross}", cross).Color(ds.Black)
	for _, i := range []int{0, len(k.X) - 1} {
		j.found(fmt.Sprintf("1/k at eps = %g", k.X[i]), estimate{wait.Y[i], wait.Errors[i]})
		j.found(fmt.Sprintf("t_cross at eps = %g", k.X[i]), estimate{cross.Y[i], cross.Errors[i]})
	}
	return p
}
