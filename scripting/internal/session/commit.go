package session

import (
	"fmt"
	"go/ast"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// A step is a piece of an input that either runs to its end or does not.
type step struct {
	node    ast.Node // nil if it only zeroes a variable
	defines []*types.Var
}

func (c *Change) steps() (steps []step) {
	for _, init := range c.Initialisers {
		steps = append(steps, step{init.Rhs, slices.DeleteFunc(slices.Clone(init.Lhs), func(v *types.Var) bool {
			return v.Name() == "_"
		})})
	}
	for _, init := range c.Inits {
		steps = append(steps, step{node: init.Body})
	}
	for i, s := range c.Statements {
		steps = append(steps, step{s, c.Promoted[i]})
	}
	if c.Main != nil {
		steps = append(steps, step{node: c.declared.definition("main").node})
	}
	return steps
}

// Steps is the number of steps.
func (c *Change) Steps() int { return len(c.steps()) }

// stateAfter returns the state, unchecked, after the first n steps.
func (c *Change) stateAfter(n int) *State {
	s := c.declared.clone()
	for _, step := range c.steps()[:n] {
		for _, v := range step.defines {
			s.forget(keyOf(v))
			s.vars[keyOf(v)] = &variable{Var: v}
		}
		c.keepHiders(s, step)
	}
	return s
}

// Commit returns the state after the first n steps, and notes on what still
// holds something that the input has replaced.
func (c *Change) Commit(n int) (s *State, notes []string) {
	if s = c.After; n < c.Steps() {
		s = c.stateAfter(n)
		s.findBroken(s.check(nil))
	}
	t := tracker{Change: c, state: s, from: map[string]map[string]bool{}, stale: map[string][]string{}}
	for name, v := range c.before.vars {
		t.from[name] = v.from
	}
	for _, d := range c.added {
		t.replace(d.name, c.Info.Defs[d.id], d.text)
	}
	// A redefined type changes the signatures that mention it.
	for _, d := range s.decls {
		if f, ok := s.Info.Defs[d.id].(*types.Func); ok && !slices.Contains(c.added, d) && s.broken[d.name] == "" {
			t.replace(d.name, f, d.text)
		}
	}
	for _, step := range c.steps()[:n] {
		t.run(step)
	}
	holders := map[string][]string{} // by the replaced names that they hold
	for _, name := range slices.Sorted(maps.Keys(s.vars)) {
		v := s.vars[name]
		s.vars[name] = &variable{v.Var, t.from[name]}
		if old := t.stale[name]; old != nil && s.broken[name] == "" && v.Type() != types.Universe.Lookup("error").Type() {
			slices.Sort(old)
			replaced := symbols.Unbind(strings.Join(slices.Compact(old), " and "))
			holders[replaced] = append(holders[replaced], v.Name())
		}
	}
	for _, replaced := range slices.Sorted(maps.Keys(holders)) {
		notes = append(notes, staleNote(holders[replaced], replaced))
	}
	for _, name := range slices.Sorted(maps.Keys(s.broken)) {
		if c.before.broken[name] == "" && n == c.Steps() {
			notes = append(notes, s.broken[name])
		}
	}
	return s, notes
}

// Returned returns a note on each older variable that stays because the input returned after n steps.
func (c *Change) Returned(n int) (notes []string) {
	for _, step := range c.steps()[n:] {
		for _, v := range step.defines {
			if c.before.vars[keyOf(v)] != nil || c.before.vars[v.Name()] != nil {
				notes = append(notes, fmt.Sprintf("%s: a return skipped this line, so %s still has its older value",
					symbols.Files.Position(v.Pos()), v.Name()))
			}
		}
	}
	return notes
}

// Script returns source for the definitions and the first n steps.
func (c *Change) Script(n int) string {
	if n == c.Steps() {
		return c.input.Text
	}
	var lines []string
	for _, spec := range c.input.Imports {
		lines = append(lines, "import "+c.input.Source(spec))
	}
	done := c.steps()[:n]
	for _, node := range c.nodes() {
		inside := func(s step) bool {
			return s.node != nil && within(s.node.Pos(), node) || len(s.defines) > 0 && within(s.defines[0].Pos(), node)
		}
		if !slices.ContainsFunc(c.steps()[n:], inside) {
			lines = append(lines, c.input.Source(node))
		} else if group, ok := node.(*ast.GenDecl); ok {
			for _, node = range group.Specs {
				if slices.ContainsFunc(done, inside) {
					lines = append(lines, "var "+c.input.Source(node))
				}
			}
		}
	}
	return strings.Join(lines, "\n")
}

func staleNote(holders []string, replaced string) string {
	last := len(holders) - 1
	if last == 0 {
		return fmt.Sprintf("%s was made from the old %s; define %[1]s again to use the new", holders[0], replaced)
	}
	return fmt.Sprintf("%s and %s were made from the old %s; define them again to use the new",
		strings.Join(holders[:last], ", "), holders[last], replaced)
}
