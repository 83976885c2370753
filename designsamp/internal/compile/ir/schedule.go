package ir

// schedule orders the instructions that the stores need, so that few values
// are alive at once: depth first from each store, but an instruction that is
// the last to read some value runs as soon as it can.
func schedule(insts []Inst, varying []bool, stores []Value) *Code {
	code := &Code{Insts: insts}
	inMemory := func(v Value) bool { return insts[v].Op == Const || insts[v].Op == Load }

	var order []Value
	visited := make([]bool, len(insts))
	users := make([][]Value, len(insts))
	waiting := make([]int, len(insts)) // operands not yet computed
	readers := make([]int, len(insts)) // users not yet run
	var visit func(v Value)
	visit = func(v Value) {
		if visited[v] || inMemory(v) {
			return
		}
		visited[v] = true
		in := insts[v]
		// The addend of a multiply-add is usually a long running sum.
		for _, a := range [3]Value{in.C, in.A, in.B} {
			visit(a)
			if varying[a] && !inMemory(a) {
				users[a] = append(users[a], v)
				waiting[v]++
				readers[a]++
			}
		}
		if varying[v] {
			order = append(order, v)
		} else {
			code.Setup = append(code.Setup, v)
		}
	}
	for _, s := range stores {
		visit(s)
	}

	ran := make([]bool, len(insts))
	freesValue := func(v Value) bool {
		in := insts[v]
		return in.Op == Store || in.Op == Put || readers[in.A] == 1 || readers[in.B] == 1 || readers[in.C] == 1
	}
	var run func(v Value)
	eager := func(candidates []Value) {
		for _, u := range candidates {
			if !ran[u] && waiting[u] == 0 && freesValue(u) {
				run(u)
			}
		}
	}
	run = func(v Value) {
		ran[v] = true
		code.Body = append(code.Body, v)
		operands := [3]Value{insts[v].A, insts[v].B, insts[v].C}
		for _, a := range operands {
			readers[a]--
		}
		for _, u := range users[v] {
			waiting[u]--
		}
		eager(users[v])
		for _, a := range operands {
			if readers[a] == 1 {
				eager(users[a])
			}
		}
	}
	for _, v := range order {
		if !ran[v] {
			run(v)
		}
	}
	code.Body = fetchLate(insts, code.Body)
	return code
}

// fetchLate moves each Word and Fetch to just before its first reader, so that it holds no register until then.
func fetchLate(insts []Inst, body []Value) []Value {
	late := make([]Value, 0, len(body))
	pending := make([]bool, len(insts))
	for _, v := range body {
		if insts[v].Op == Word || insts[v].Op == Fetch {
			pending[v] = true
			continue
		}
		for _, a := range insts[v].Args() {
			if pending[a] {
				late, pending[a] = append(late, a), false
			}
		}
		late = append(late, v)
	}
	return late
}
