package erase

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"
	"testing"
)

// typeT checks declarations, and returns their type T.
func typeT(t *testing.T, decls string) types.Type {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", "package main;"+decls, 0)
	if err != nil {
		t.Fatal(err)
	}
	pkg, err := new(types.Config).Check(Main, files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return pkg.Scope().Lookup("T").Type()
}

func TestAKeyChangesWithTheDefinitionAlone(t *testing.T) {
	key := Key(typeT(t, "type T struct{ a U; next *T }; type U int"))
	for decls, same := range map[string]bool{
		"type U int; type V = U; type T struct{ a V; next *T }": true,
		"type T struct{ a U; next *T }; type U int64":           false,
		"type T struct{ b U; next *T }; type U int":             false,
		"type T struct{ a U `tag`; next *T }; type U int":       false,
	} {
		if other := Key(typeT(t, decls)); (other == key) != same {
			t.Errorf("%s has the key %s, beside %s", decls, other, key)
		}
	}
}

func TestAStructThatRefersToItselfCanBeDecoded(t *testing.T) {
	const tree = `{"N":1,"Kids":[{"N":2,"Kids":[{"N":3,"Kids":null}]}]}`
	erased := NewRegistry().Eraser().Of(typeT(t, "type T struct{ N int; Kids []*T }"))
	root := reflect.New(erased.Plain).Interface()
	if err := json.Unmarshal([]byte(tree), root); err != nil {
		t.Fatal(err)
	}
	if got, err := json.Marshal(root); string(got) != tree || err != nil || erased.Name != "main.T" {
		t.Errorf("%s gives %s, %v", erased.Name, got, err)
	}
}
