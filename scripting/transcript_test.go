package scripting

import "testing"

func TestInputs(t *testing.T) {
	playAll(t, map[string]string{
		"values": `
			1/2 + 0.25
			= 0.25
			# 1/2 is 0
			math.Modf(2.5)
			= 2 0.5
			strconv.Atoi("12")
			= 12
			strconv.Atoi("x")
			! invalid syntax
			fmt.Println("once")
			= once
			var err error; err
			= <nil>
			math.Sqrt
			= func(x float64) float64
			struct{ a, B int }{1, 2}
			= {a:1 B:2}
			import "math/big"; big.NewInt(5)
			= 5
			1 << 70
			! overflows int`,
		"any mix": `
			import "math"⏎import "math"⏎func sq(x float64) float64 { return x*x }⏎y := sq(3)⏎var z = y + 1⏎import str "strings"⏎str.Repeat("a", int(z))
			= aaaaaaaaaa
			var a = z + 1; var b, c = d, 2; var d = a
			b
			= 11
			func twice() float64 { return 2*later }; later := 4.0; twice()
			= 8
			func early() int { return n }; early(); n := 1
			! n is used before the statement that defines it
			x := 1; x := x + 1; x := float64(x)/4; x
			= 0.5
			import . "math"; Floor(Pi)
			= 3
			func(k int) int { return k + 1 }(1)
			= 2
			defer fmt.Println("last"); fmt.Println("first")
			= first⏎last`,
		"main runs once": `
			package main⏎import "fmt"⏎var n = 1⏎func init() { n++ }⏎func main() { fmt.Println("main", n) }
			= main 2
			n
			= 2`,
		"a variable may take a package's name": `
			func now() bool { return time.Now().IsZero() }
			time := 3
			now(), time
			! syntax error
			fmt.Println(now(), time)
			= false 3
			import "time"; time.Second
			= 1s`,
		"streams": `
			fmt.Print("a"); os.Stdout.WriteString("b\x00"); fmt.Print("c"); fmt.Fprint(os.Stdout, "d")
			= ab` + "\x00" + `cd
			log.SetFlags(0); log.Println("logged"); fmt.Fprintln(os.Stderr, "direct"); println("built", 1)
			# logged
			# direct
			# built 1
			var n int; var s string; fmt.Scanln(&n, &s); rest, _ := io.ReadAll(os.Stdin); fmt.Sprint(n, s, len(rest))
			= 12apples5`,
	})
}

func TestErrors(t *testing.T) {
	playAll(t, map[string]string{
		"read like the compiler's": `
			func f(n int) float64 {⏎	return n⏎}
			! input 1:2:9: cannot use n (variable of type int) as float64 value in return statement
			fmt.Println("ran"); x := 1 + "a"
			! input 2:1:26: invalid operation
			= 
			func g() { unused := 1 }
			! declared and not used: unused
			f(1)
			! undefined: f
			x := 1 − 2
			! U+2212 '−' (use -)
			ds.External(“x^2”)
			! curly quotation mark
			if true {
			! this { is never closed
			1 +
			! unexpected end of input
			import . "time"; func (Duration) Half() {}
			! method declared on an imported type
			func h(x float64)
			! missing function body
			1 + 1; 2
			! is not used`,
		"refusals": `
			import "unsafe"
			! package unsafe is not built into the interpreter
			type F func() F
			! put it in a struct
			import "sync/atomic"; var p atomic.Pointer[int]
			! compiled generic type atomic.Pointer[int]
			import "reflect"; type T int; reflect.TypeOf(T(1))
			! cannot show your type main.T
			type mine struct{ ds.Langevin }; var d ds.Dynamics = mine{}
			! cannot use the type main.mine as the compiled interface
			func (T) MarshalJSON() ([]byte, error) { return nil, nil }; json.Marshal([]T{1})
			! method MarshalJSON of main.T`,
		"panics": `
			type P struct{ X float64 }⏎func get(p *P) float64 {⏎	return p.X⏎}
			kept := 1; lost := get(nil)
			! panic: runtime error: invalid memory address or nil pointer dereference⏎	input 1:3:11 in get⏎	input 2:1:20
			kept
			= 1
			lost
			! undefined: lost
			kept := get(nil)
			! nil pointer
			kept
			= 1
			go func() { panic("aside") }(); select {}
			! panic: aside
			func down(n int) int { return down(n+1) }; down(0)
			! stack overflow
			log.SetFlags(0); defer fmt.Println("skipped"); log.Fatal("bad")
			! exit status 1
			# bad
			= 
			os.Exit(0)
			get(&P{2})
			= 2`,
	})
}

func TestRedefinition(t *testing.T) {
	playAll(t, map[string]string{
		"reaches earlier functions": `
			const c = 1; const d = c * 2; var v = 10; func f() int { return 100 }; func all() int { return d + v + f() }
			held := all; wrapped := func() int { return v + all() }
			const c = 2
			var v = 20
			func f() int { return 200 }
			fmt.Println(all(), held(), wrapped())
			= 224 224 244
			const ( a = iota; b; e ); const b = 7
			! redeclared
			const ( a = iota; b; e )
			const b = 7
			a + b + e
			= 9`,
		"of a variable's type": `
			k := 1; func half() float64 { return float64(k/2) }; read := func() any { return k }
			k := 1.0
			# read was made from the old k
			half()
			= 0.5`,
		"of types and methods": `
			type P struct{ X float64 }; p := P{3}; var boxed any = p
			func (p P) Norm() float64 { return p.X }
			norm := p.Norm
			func (p P) Norm() float64 { return 2*p.X }
			fmt.Println(p.Norm(), norm(), boxed.(interface{ Norm() float64 }).Norm())
			= 6 6 6
			type P struct{ X float64 }
			type P struct{ X, Y float64 }
			# boxed and norm were made from the old P
			# p still holds a value of the old type P
			p.Y
			! p still holds a value of the old type P
			p := P{1, 2}; p.Norm() + p.Y
			# boxed and norm were made from the old p
			= 4`,
		"names the values that hold the old one": `
			const h = 3; func height() float64 { return h }
			model := ds.Model{TObs: height()}; copied := model; f := func() float64 { return h }; other := 1
			var set ds.Model; func setUp() { set.TObs = h }; setUp()
			const h = 3
			const h = 4
			# copied, f, model and set were made from the old h
			const h = 5; model := ds.Model{TObs: height()}; copied = model; f = nil; set = model
			copied.TObs
			= 5`,
		"that breaks an earlier function": `
			func f(x float64) float64 { return x }; func g() float64 { return f(1) }; func top() float64 { return g() }; held := g
			func f(x, y float64) float64 { return x + y }
			# g no longer compiles
			# top uses g
			top()
			! not enough arguments in call to f
			held()
			! g no longer compiles
			func g() float64 { return f(1, 2) }
			top() + held()
			= 6`,
		"of a type that a closure reaches indirectly": `
			type T struct{ H int }; var v = T{3}; func build() T { return T{H: 1} }
			byVariable := func() int { return v.H }; byCall := func() int { return build().H }
			type T struct{ H, K int }
			# byCall was made from the old build
			# v still holds a value of the old type T
			v := T{4, 1}
			# byVariable was made from the old v`,
		"of a type in a map's keys": `
			type K int; seen := map[any]bool{K(1): true}
			func (K) String() string { return "k" }
			# seen was made from the old K`,
		"that fails changes nothing": `
			func f() int { return 1 }
			func f() int { return 2 }; undefined()
			! undefined
			f()
			= 1`,
	})
}
