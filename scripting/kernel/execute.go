package kernel

import (
	"context"
	"fmt"
	"strings"

	"github.com/designsamp/designsamp/scripting"
	"github.com/designsamp/designsamp/scripting/internal/shortcut"
)

// unnumbered names a cell that Jupyter does not count.
const unnumbered = "unnumbered cell"

func (k *kernel) execute(ctx context.Context, r *request) object {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	k.cancelCell.Store(&cancel)
	k.cells.name = unnumbered
	if r.StoreHistory && !r.Silent {
		k.count++
		k.cells.name = fmt.Sprintf("In [%d]", k.count)
	}
	k.output.begin(r)
	k.output.publish("execute_input", object{"code": r.Code, "execution_count": k.count})

	var text string
	var err error
	asked := shortcut.Find(k.cells.interpreter, statementMark.ReplaceAllString(r.Code, ""))
	if asked.Kind == shortcut.None {
		text, err = k.cells.run(ctx, r.Code)
	} else {
		text, err = k.cells.answer(asked)
	}
	k.output.flush()
	if err != nil || ctx.Err() != nil {
		return k.fail(ctx, err)
	}

	payload := []object{}
	switch {
	case asked.Kind == shortcut.Query:
		payload = append(payload, object{"source": "page", "data": plain(text), "start": 0})
	case asked.Kind == shortcut.Exit: // which a console obeys, and a notebook ignores
		payload = append(payload, object{"source": "ask_exit", "keepkernel": false})
	case text != "":
		k.output.publish("execute_result", object{"execution_count": k.count, "data": plain(text), "metadata": object{}})
	}
	expressions := object{}
	for name, src := range r.Expressions {
		if result, err := k.cells.interpreter.Run(ctx, scripting.Input{Text: src, Name: "expression"}); err != nil {
			expressions[name] = failure(ctx, err)
		} else {
			expressions[name] = object{"status": "ok", "data": plain(result.Text()), "metadata": object{}}
		}
	}
	return object{"execution_count": k.count, "payload": payload, "user_expressions": expressions}
}

// fail reports a cell's error.
func (k *kernel) fail(ctx context.Context, err error) object {
	reply := failure(ctx, err)
	k.output.publish("error", object{"ename": reply["ename"], "evalue": reply["evalue"], "traceback": reply["traceback"]})
	reply["execution_count"] = k.count
	return reply
}

func failure(ctx context.Context, err error) object {
	name, message := "Interrupted", "interrupted"
	if ctx.Err() == nil {
		name, message = "Error", err.Error()
	}
	return object{"status": "error", "ename": name, "evalue": message, "traceback": strings.Split(message, "\n")}
}

func plain(text string) object { return object{"text/plain": text} }
