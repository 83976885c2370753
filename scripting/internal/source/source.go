// Package source parses an input: a Go file, or any mix of imports,
// declarations and statements.
package source

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"slices"
	"strings"

	"github.com/designsamp/designsamp/scripting/internal/hint"
	"github.com/designsamp/designsamp/scripting/internal/symbols"
)

// Input is a parsed input.
type Input struct {
	Text    string
	Imports []*ast.ImportSpec
	// Decls holds the declarations. A var after the first statement is among
	// the Statements instead, since it may depend on them.
	Decls      []ast.Decl
	Statements []ast.Stmt
	// Timed holds the statements after each %time, and TimeAll asks for the time of the whole input.
	Timed   []Span
	TimeAll bool
	// BodyLine, unless 0, is where the text becomes the body of a function, as below a cell's %%.
	BodyLine int

	prefix map[*token.File]int // the bytes that were put before Text
}

// Source returns the text of a node.
func (in *Input) Source(n ast.Node) string {
	return in.Text[in.offset(n.Pos()):in.offset(n.End())]
}

// Following returns the rest of the line on which a node ends.
func (in *Input) Following(n ast.Node) string {
	rest, _, _ := strings.Cut(in.Text[in.offset(n.End()):], "\n")
	return strings.TrimRight(rest, " \t\r")
}

// InBody reports whether a node lies in the body. See BodyLine.
func (in *Input) InBody(n ast.Node) bool {
	return in.BodyLine > 0 && strings.Count(in.Text[:in.offset(n.Pos())], "\n")+1 >= in.BodyLine
}

// MakeStatement moves one of the Decls to its place among the Statements.
func (in *Input) MakeStatement(decl ast.Decl) {
	in.Decls = slices.DeleteFunc(in.Decls, func(d ast.Decl) bool { return d == decl })
	in.Statements = append(in.Statements, &ast.DeclStmt{Decl: decl})
	slices.SortFunc(in.Statements, func(a, b ast.Stmt) int { return in.offset(a.Pos()) - in.offset(b.Pos()) })
}

func (in *Input) offset(pos token.Pos) int {
	file := symbols.Files.File(pos)
	return min(len(in.Text), file.Offset(pos)-in.prefix[file])
}

// Parse parses text, which starts on the given line of the named file.
func Parse(name string, line int, text string) (*Input, error) {
	if strings.HasPrefix(text, "#!") {
		text = "//" + text[2:]
	}
	in := &Input{Text: text, prefix: map[*token.File]int{}}
	text = Untimed(text)
	var faults scanner.ErrorList
	parse := func(before, text, after string) *ast.File {
		before += fmt.Sprintf("\n//line %s:%d:1\n", name, line)
		file, err := parser.ParseFile(symbols.Files, "", before+text+after, parser.SkipObjectResolution)
		var list scanner.ErrorList
		if errors.As(err, &list) {
			faults = append(faults, list...)
		}
		in.prefix[symbols.Files.File(file.FileStart)] = len(before)
		return file
	}
	tokens := scan(text, nil)
	if IsFile(text) {
		file := parse("", text, "")
		in.Imports = file.Imports
		in.Decls = slices.DeleteFunc(file.Decls, func(d ast.Decl) bool {
			g, ok := d.(*ast.GenDecl)
			return ok && g.Tok == token.IMPORT
		})
	} else {
		imports, decls, statements := separate(text, tokens)
		in.Imports = parse("package main", imports, "").Imports
		in.Decls = parse("package main", decls, "").Decls
		if body := parse("package main; func _() {", statements, "\n}"); len(faults) == 0 {
			if len(body.Decls) > 1 {
				faults.Add(symbols.Files.Position(body.Decls[0].End()-1), "unexpected }")
			}
			in.Statements = slices.DeleteFunc(body.Decls[0].(*ast.FuncDecl).Body.List, func(s ast.Stmt) bool {
				_, empty := s.(*ast.EmptyStmt)
				return empty
			})
		}
	}
	if len(faults) > 0 {
		return nil, syntaxError(faults, line, text)
	}
	in.findTimed()
	return in, nil
}

// lookalikes holds what word processors put in place of Go's characters.
var lookalikes = map[string]string{
	"U+2212": "-", "U+2013": "-", "U+2014": "-", "U+2010": "-", "U+2011": "-", "U+00D7": "*", "U+00B7": "*", "U+22C5": "*",
	"U+2217": "*", "U+00F7": "/", "U+2264": "<=", "U+2265": ">=", "U+2260": "!=", "U+2018": "'", "U+2019": "'",
	"U+00A0": "a plain space", "U+2009": "a plain space", "U+202F": "a plain space",
}

// syntaxError reports the first fault, since the others often follow from it.
// A stray character goes first, as the parser may trip before it is scanned.
func syntaxError(faults scanner.ErrorList, firstLine int, text string) error {
	faults.Sort()
	first := faults[0]
	for _, fault := range slices.Backward(faults) {
		if fault.Pos.Line == first.Pos.Line &&
			(strings.HasPrefix(fault.Msg, "illegal character") || strings.HasPrefix(fault.Msg, "curly")) {
			first = fault
		}
	}
	if bracket, found := unclosed(text); found {
		line := firstLine + strings.Count(text[:bracket.offset], "\n")
		column := 1 + len(lineBefore(text, bracket.offset))
		if line <= first.Pos.Line {
			return fmt.Errorf("%s:%d:%d: syntax error: this %s is never closed", first.Pos.Filename, line, column, bracket.Token)
		}
	}
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	lastLine := firstLine + len(lines) - 1
	hints := hint.Syntax(lines[max(min(first.Pos.Line, lastLine)-firstLine, 0)])
	if first.Pos.Line > lastLine {
		return fmt.Errorf("%s:%d: syntax error: unexpected end of input%s", first.Pos.Filename, lastLine, hints)
	}
	for code, plain := range lookalikes {
		if strings.Contains(first.Msg, code) {
			return fmt.Errorf("%s: syntax error: %s (use %s)", first.Pos, first.Msg, plain)
		}
	}
	return fmt.Errorf("%s: syntax error: %s%s", first.Pos, first.Msg, hints)
}

type lexeme struct {
	token.Token
	offset int
	depth  int // the brackets around it
}

func scan(text string, fault scanner.ErrorHandler) (tokens []lexeme) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, []byte(text), fault, 0)
	for depth := 0; ; {
		pos, tok, _ := s.Scan()
		if tok == token.RPAREN || tok == token.RBRACK || tok == token.RBRACE {
			depth--
		}
		if tokens = append(tokens, lexeme{tok, file.Offset(pos), depth}); tok == token.EOF {
			return tokens
		}
		if tok == token.LPAREN || tok == token.LBRACK || tok == token.LBRACE {
			depth++
		}
	}
}

// IsFile reports whether text starts with a package clause.
func IsFile(text string) bool { return scan(text, nil)[0].Token == token.PACKAGE }

// separate returns three copies of text, each with all but one kind of code
// blanked out, so that positions stay the same.
func separate(text string, tokens []lexeme) (imports, decls, statements string) {
	blank := []byte(text)
	for i, c := range blank {
		if c != '\n' {
			blank[i] = ' '
		}
	}
	const importPart, declPart, statementPart = 0, 1, 2
	parts := [][]byte{slices.Clone(blank), slices.Clone(blank), blank}
	begun := false
	for tokens[0].Token != token.EOF {
		n := slices.IndexFunc(tokens, func(t lexeme) bool {
			return t.Token == token.EOF || t.Token == token.SEMICOLON && t.depth <= 0
		})
		if tokens[n].Token != token.EOF {
			n++
		}
		part := statementPart
		switch first := tokens[0].Token; {
		case first == token.IMPORT:
			part = importPart
		case first == token.CONST, first == token.TYPE, first == token.VAR && !begun, declaresFunc(tokens[:n]):
			part = declPart
		default:
			begun = true
		}
		copy(parts[part][tokens[0].offset:], text[tokens[0].offset:tokens[n].offset])
		tokens = tokens[n:]
	}
	return string(parts[importPart]), string(parts[declPart]), string(parts[statementPart])
}

// declaresFunc tells a function or a method from a function literal.
func declaresFunc(tokens []lexeme) bool {
	if len(tokens) < 3 || tokens[0].Token != token.FUNC {
		return false
	}
	end := slices.IndexFunc(tokens, func(t lexeme) bool { return t.Token == token.RPAREN && t.depth == 0 })
	return tokens[1].Token == token.IDENT ||
		end > 0 && end+2 < len(tokens) && tokens[end+1].Token == token.IDENT && tokens[end+2].Token == token.LPAREN
}

// Incomplete reports whether more lines could complete text.
func Incomplete(text string) bool {
	open, wrong := false, false
	tokens := scan(text+"\n", func(_ token.Position, message string) {
		if message == "raw string literal not terminated" || message == "comment not terminated" {
			open = true
		} else if strings.HasSuffix(message, "not terminated") {
			wrong = true
		}
	})
	stray := func(t lexeme) bool { return t.depth < 0 || t.depth == 0 && t.Token == token.ILLEGAL }
	if wrong || slices.ContainsFunc(tokens, stray) {
		return false
	}
	n := len(tokens) - 1
	switch {
	case open || tokens[n].depth > 0:
		return true
	case n == 0:
		return false
	case tokens[n-1].Token == token.COLON:
		return endsInLabel(tokens[:n-1]) // and not in the start of one of Python's blocks
	}
	onlyTime := scan(Untimed(text), nil)[0].Token == token.EOF
	return onlyTime || tokens[n-1].Token != token.SEMICOLON
}

func endsInLabel(tokens []lexeme) bool {
	n := len(tokens)
	return n > 0 && tokens[n-1].Token == token.IDENT && (n == 1 || tokens[n-2].Token == token.SEMICOLON)
}

// DeclaredBy lists the names that a declaration puts in scope.
func DeclaredBy(decl ast.Decl) (ids []*ast.Ident) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil {
			ids = append(ids, decl.Name)
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.ValueSpec:
				ids = append(ids, spec.Names...)
			case *ast.TypeSpec:
				ids = append(ids, spec.Name)
			}
		}
	}
	return slices.DeleteFunc(ids, func(id *ast.Ident) bool { return id.Name == "_" })
}
