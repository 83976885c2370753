package dynamics

// CompileAll compiles every kernel now, so that compiling can be timed apart from running.
func (e *Engine) CompileAll() {
	for _, program := range e.programs {
		program()
	}
}
