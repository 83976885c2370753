package shortcut

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]Shortcut{
		"help":                {Kind: Help},
		" help() // what now": {Kind: Help},
		"help(ds.Sample)":     {Kind: Describe, Topic: "ds.Sample"},
		"ds.Sample?":          {Kind: Query, Topic: "ds.Sample"},
		"?run.Params[0]":      {Kind: Query, Topic: "run.Params[0]"},
		"quit()":              {Kind: Exit},
		"exit(3)":             {Kind: Exit, Status: 3},
		"helper":              {},
		"exit := 1":           {},
		`fmt.Println("why?")`: {},
		"x // why?":           {},
	} {
		if got := Parse(text); got != want {
			t.Errorf("%q: got %+v, want %+v", text, got, want)
		}
	}
}
