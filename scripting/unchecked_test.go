package scripting

import (
	"strings"
	"testing"
)

const failing = `type thing struct{ N int }; func (t *thing) Get() int { return t.N }; ` +
	`func make1(why string) (*thing, error) { if why == "" { return &thing{}, nil }; return nil, errors.New(why) }`

func TestUncheckedErrorsAreShownOnce(t *testing.T) {
	playAll(t, map[string]string{
		"however they are assigned": failing + `
			a, err := make1("one")
			# input 2:1:11: unchecked error from make1: one
			a, err = make1("two")
			# two
			a, err = make1("two")
			# two
			1 + 1
			var b, trouble = make1("three")
			# three
			_ = 0; var c, _ = make1("four")
			# four
			var _, _ = make1("five")
			# five
			n, e := 1, os.Chdir("no/such/dir")
			# os.Chdir: chdir no/such/dir
			a, err = make1("six"); _ = err
			# six
			a, err = make1("seven"); a, err = make1("eight"); if err != nil {}
			# seven
			var r struct{ t *thing; err error }; r.t, r.err = make1("nine"); _ = r.t == nil
			# nine
			errs := make([]error, 2); _, errs[1] = make1("ten")
			# ten`,
		"or dropped": failing + `
			make1("one"); fmt.Print("goes on")
			= goes on
			# one
			for range 100 { make1("two") }
			# two
			func() { t, _ := make1("three"); _ = t }()
			# three
			func quiet() *thing { t, _ := make1("four"); return t }
			t := quiet()
			# input 5:1:31: unchecked error from make1: four
			make1("five")
			! input 7:1:1: five
			type own struct{}; func (own) Error() string { return "six" }; func f() error { return own{} }; _ = f()
			# six`,
		"but not if they are read": failing + `
			a, err := make1("x"); if err != nil { fmt.Print("seen") }
			a, err = make1("x"); err
			= x
			func check() bool { return err != nil }; a, err = make1("x"); check()
			for i := range 20 { if _, err := make1(fmt.Sprint(i)); err == nil { break } }
			func named() (err error) { _, err = make1("x"); return }; named() != nil
			errs := make([]error, 2); _, errs[1] = make1("x"); errors.Join(errs...) != nil
			var r struct{ t *thing; err error }; r.t, r.err = make1("x"); r.err != nil
			var ErrNone = errors.New("a sentinel")
			a, err = make1("")
			var wg sync.WaitGroup; for i := range 8 { wg.Go(func() { _, err := make1(fmt.Sprint(i)); time.Sleep(1e6); if err != nil {} }) }; wg.Wait()`,
	})
}

func TestPanicsNameWhatIsNil(t *testing.T) {
	const recalled = "a is nil, since make1 failed at input 2:1:11: why"
	newSession(t).play(failing + `
		a, err := make1("why")
		# why
		a.N
		! ` + recalled + `
		a.Get()
		! t is nil⏎` + recalled + `
		b, _ := make1("once"); b.N
		! b is nil, since make1 failed
		func() { local, _ := make1("inside"); local.Get() }()
		! local is nil, since make1 failed at input 6:1:22: inside
		run, err := ds.Open("no/such/run")
		# no/such/run
		run.Params
		! run is nil, since ds.Open failed
		data, err := os.ReadFile("no/such/file"); data[0]
		! data is empty, since os.ReadFile failed
		ds.Must(make1("plain"))
		! panic: plain⏎	input 10:1:1
		var m map[int]int; m[1] = 2
		! m is nil
		var s fmt.Stringer; s.String()
		! s is nil`)

	s := newSession(t)
	for _, again := range []string{`a = nil`, `var a *thing`, `a, _ = make1(""); a = nil`} {
		s.eval(failing, `a, _ := make1("stale")`, again)
		if _, err := s.Eval(t.Context(), "a.N"); err == nil || !strings.HasSuffix(err.Error(), "\na is nil") {
			t.Errorf("after %s: got %v", again, err)
		}
	}
}

func TestTheNextPartOfAScriptMayCheckAnError(t *testing.T) {
	s := newSession(t)
	script := strings.Join([]string{
		failing, `a, err := make1("checked")`, `func check() { fmt.Print(err) }`, `check()`,
		`a, err = make1("ignored")`, `println("next")`, `a, err = make1("last")`,
	}, "\n// %%\n")
	path := writeFile(t, script)
	err := s.RunFile(t.Context(), path)
	want := path + ":9:10: unchecked error from make1: ignored\nnext\n" + path + ":13:10: unchecked error from make1: last\n"
	if notes := s.notes.String(); err != nil || s.out.String() != "checked" || notes != want {
		t.Errorf("got %q, %v and the notes\n%s", &s.out, err, notes)
	}
}
