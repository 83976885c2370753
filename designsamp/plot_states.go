package designsamp

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/designsamp/designsamp/designsamp/internal/chart/energyscan"
	"github.com/designsamp/designsamp/designsamp/internal/compile/simd"
	"github.com/designsamp/designsamp/designsamp/internal/parallel"
	"github.com/designsamp/designsamp/designsamp/internal/physics/dynamics"
	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

// state is A, B or a rival. Its formula is empty if it is a Go function.
type state struct {
	name, formula string
	color         Color
}

// states lists A, B and then the rivals by name.
func (m Model) states() []state {
	all := []state{{"A", m.A, Red}, {system.ProductB, m.B, Blue}}
	rivalColors := []Color{Green, Purple, Orange, Grey}
	for i, name := range slices.Sorted(maps.Keys(m.Rivals)) {
		all = append(all, state{name, m.Rivals[name], rivalColors[min(i, len(rivalColors)-1)]})
	}
	return all
}

// call is a function of particles in a formula, such as dist(0, 1).
type call struct {
	function string
	args     []string
}

func (c call) String() string { return fmt.Sprintf("%s(%s)", c.function, strings.Join(c.args, ",")) }

// callsIn lists the distinct calls in a formula.
func callsIn(formula string) (calls []call) {
	for _, match := range coordinateCall.FindAllStringSubmatch(formula, -1) {
		c := call{match[1], strings.Split(strings.Join(strings.Fields(match[2]), ""), ",")}
		if !slices.ContainsFunc(calls, func(seen call) bool { return seen.String() == c.String() }) {
			calls = append(calls, c)
		}
	}
	return calls
}

// members returns the particles that a call's argument stands for, or nil if it is no plain number or name in sites.
func (m Model) members(sites map[string][]int, arg string) []int {
	group := sites[arg]
	if i, err := strconv.Atoi(arg); err == nil {
		group = []int{i}
	}
	if len(group) == 0 || slices.Min(group) < 0 || slices.Max(group) >= len(m.Particles) {
		return nil
	}
	return group
}

// siteMembers returns the members of each argument, or nil if one has none.
func (m Model) siteMembers(c call) (groups [][]int) {
	sites := m.sites()
	for _, arg := range c.args {
		group := m.members(sites, arg)
		if group == nil {
			return nil
		}
		groups = append(groups, group)
	}
	return groups
}

// follow returns formulas' values along a path, and the name of each frame's state, or "".
func (m Model) follow(path Path, formulas ...string) (values [][]float64, states []string, err error) {
	err = m.completed().withMachine(path.Design, path.Frames, false, func(machine *dynamics.Machine, design []simd.Row) error {
		for _, formula := range formulas {
			along, err := observeFrames(machine, design, path.Frames, formula)
			if err != nil {
				return err
			}
			values = append(values, along)
		}
		name, err := energyscan.StateNamer(machine, design)
		if err != nil {
			return err
		}
		states = mapFrames(machine, path.Frames, func(x []simd.Row) [simd.Lanes]string {
			return name(x, machine.Inspect(x, design))
		})
		return nil
	})
	return values, states, err
}

// withoutLost leaves out what the model of an opened run cannot evaluate, as it was in Go. It reports
// whether the energy is still whole. If not, the states that read the energy are left out too.
func (m Model) withoutLost(path Path) (kept Model, hasEnergy bool) {
	refuses := func(m Model) bool {
		path.Frames = path.Frames[:min(1, len(path.Frames))]
		_, _, err := m.follow(path)
		raised, panicked := errors.AsType[*parallel.Panic](err)
		if !panicked {
			return false
		}
		_, refused := raised.Value.(parallel.Refusal)
		return refused
	}
	inGo := func(t Term) bool { return t.spec.Kind == system.Func }
	if m.InA == nil && m.InB == nil && !slices.ContainsFunc(m.Energy, inGo) || !refuses(m) {
		return m, true
	}
	m.InA, m.InB = nil, nil
	if !refuses(m) {
		return m, true
	}
	m.Energy, m.Guide, m.Rivals = []Term{Global("0")}, "", maps.Clone(m.Rivals)
	maps.DeleteFunc(m.Rivals, func(_, formula string) bool { return energyName.MatchString(formula) })
	for _, formula := range []*string{&m.A, &m.B} {
		if energyName.MatchString(*formula) {
			*formula = ""
		}
	}
	return m, false
}
