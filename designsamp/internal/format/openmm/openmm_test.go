package openmm

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/designsamp/designsamp/designsamp/internal/physics/system"
)

const (
	head = `<?xml version="1.0" ?>
<System openmmVersion="8.6.1" type="System" version="1">
<PeriodicBoxVectors><A x="2" y="0" z="0"/><B x="0.5" y="3" z="0"/><C x="0" y="0" z="4"/></PeriodicBoxVectors>
<Particles><Particle mass="12"/><Particle mass="1"/><Particle mass="1"/><Particle mass="0"/></Particles>
<Constraints/>
<Forces>
`
	tail = "</Forces>\n</System>\n"
	bond = `<Force forceGroup="0" name="HarmonicBondForce" type="HarmonicBondForce" usesPeriodic="0" version="2">
<Bonds><Bond d=".109" k="284512" p1="0" p2="1"/></Bonds></Force>
`
	pairs = `<Force cutoff="1" dispersionCorrection="1" ewaldTolerance=".0005" method="0" rfDielectric="78.3"
type="NonbondedForce" version="3"><GlobalParameters><Parameter default=".5" name="lambda"/></GlobalParameters>
<ParticleOffsets/><ExceptionOffsets><Offset eps="0" exception="2" parameter="lambda" q="-2" sig="0"/></ExceptionOffsets>
<Particles><Particle eps="1" q="1" sig="1"/><Particle eps="1" q="2" sig="1"/><Particle eps="0" q="3" sig="1"/>
<Particle eps="1" q="0" sig="1"/></Particles><Exceptions><Exception eps="0" p1="0" p2="1" q="0" sig="1"/>
<Exception eps="0" p1="1" p2="2" q="3" sig="1"/><Exception eps="0" p1="0" p2="3" q="0" sig="1"/></Exceptions></Force>
`
	centroids = `<Force energy="k*f(distance(g1,g2)) + x1" groups="2" type="CustomCentroidBondForce" usesPeriodic="0" version="3">
<PerBondParameters><Parameter name="k"/></PerBondParameters><GlobalParameters/><EnergyParameterDerivatives/>
<Groups><Group><Particle p="1"/><Particle p="0"/></Group><Group><Particle p="3" weight="2"/></Group></Groups>
<Bonds><Bond g1="1" g2="0" param1="7"/></Bonds><Functions><Function max="1" min="0" name="f" periodic="0"
type="Continuous1DFunction" version="2"><Values><Value v="1"/><Value v="2"/></Values></Function></Functions></Force>
`
	sample = head + bond + pairs + centroids + tail
)

func mustRead(t *testing.T, text string) System {
	t.Helper()
	s, err := Read(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func edited(old, with string) string { return strings.Replace(sample, old, with, 1) }

func TestSample(t *testing.T) {
	s := mustRead(t, sample)
	if !slices.Equal(s.Masses, []float64{12, 1, 1, 0}) || s.Box != nil || s.Notices != nil || s.Globals["lambda"] != 0.5 {
		t.Errorf("got %+v", s)
	}
	exceptions, centres := s.Terms[2], s.Terms[3]
	want := system.Column{Name: "qq_", Values: []float64{3, 0}, Changes: []system.Change{{Formula: "qq_ + -2*lambda", At: []int{1}}}}
	if len(s.Terms[1].Excluded) != 3 || !reflect.DeepEqual(exceptions.Columns[0], want) {
		t.Errorf("the exceptions are %+v", exceptions)
	}
	if centres.Formula != "k*f(dist(centroid1,centroid0)) + x1; x1 = x(centroid1)" ||
		!slices.Equal(s.Weights["centroid0"], []float64{12, 1}) {
		t.Errorf("the centroids are %+v, with %v", centres, s.Weights)
	}
}

func TestSpellings(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, u := range utf16.Encode([]rune(edited(`"1.0"`, `"1.0" encoding="UTF-16"`))) {
		wide = append(wide, byte(u), byte(u>>8))
	}
	want := mustRead(t, sample)
	for name, text := range map[string]string{
		"Windows":       "\ufeff" + strings.ReplaceAll(sample, "\n", "\r\n"),
		"UTF-16":        string(wide),
		"one line":      strings.ReplaceAll(sample, "\n", " "),
		"single quotes": strings.ReplaceAll(sample, `"`, "'"),
		"comments":      "\n" + edited("<Forces>", "<Forces><!-- caf\xe9 -->"),
		"end tags":      regexp.MustCompile(`<(\w+)([^<>]*)/>`).ReplaceAllString(sample, "<$1$2></$1>"),
		"numbers":       edited(`d=".109"`, `d=" +1.09E-1 "`),
	} {
		if got, err := Read(strings.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	force := func(kind string) string { return head + `<Force type="` + kind + `" version="1"/>` + tail }
	for _, c := range [][2]string{
		{"", "line 1: the file is empty"},
		{"ATOM      1  N", "line 1: found the text"},
		{"<ForceField/>", "line 1: <ForceField>: this is not a System"},
		{sample[:len(head)+20], "line 7: the XML is damaged or cut short"},
		{sample + sample, "line 23: <System>: a file holds one System"},
		{edited(`method="0"`, `method="4"`), "line 9: <Force>: NonbondedForce uses PME, which is not supported; create"},
		{force("MonteCarloBarostat"), "line 7: <Force>: MonteCarloBarostat is not supported; a barostat"},
		{force("LCPOForce"), "LCPOForce is not supported; create the system with sasaMethod='ACE'"},
		{force("CustomHbondForce"), "CustomHbondForce is not supported; write it as"},
		{edited(`version="2"`, `version="3"`), "line 7: <Force>: version 3 of HarmonicBondForce is not known"},
		{edited(`version="1">`, `version="2">`), "line 2: <System>: version 2 of System"},
		{edited(`mass="0"/>`, `mass="0"><OutOfPlaneSite/></Particle>`), "line 4: <OutOfPlaneSite>: particle 3 is a virtual site"},
		{edited(`k="284512"`, `k="284512" cubic="1"`), "line 8: <Bond>: the attribute cubic is unknown"},
		{edited(`k="284512"`, `k="284512" k="1"`), "line 8: <Bond>: the attribute k is unknown here, or repeated"},
		{edited("</Bonds>", "</Bonds><Bonds/>"), "line 8: <Bonds>: this element is unknown here, or repeated"},
		{edited(`k="284512"`, ""), "line 8: <Bond>: the attribute k is missing"},
		{edited(`d=".109"`, `d="0,109"`), `line 8: <Bond>: d="0,109" is not a finite number`},
		{edited(`d=".109"`, `d="nan"`), "is not a finite number"},
		{edited(`p2="1"`, `p2="4"`), `line 8: <Bond>: p2="4" is not a whole number from 0 to 3`},
		{edited(`p2="1"`, `p2="0"`), "line 8: <Bond>: particle 0 is listed twice"},
		{edited(`<Particle eps="1" q="1" sig="1"/>`, ""), "NonbondedForce has 3 particles, and the system 4"},
		{edited(`usesPeriodic="0"`, `usesPeriodic="1"`), "line 3: <B>: the periodic box is not rectangular"},
		{edited("k*f(", "k f("), "line 15: <Force>: energy: column 3"},
		{edited("<GlobalParameters/>", `<GlobalParameters><P name="lambda" default="1"/></GlobalParameters>`), "make them agree"},
		{edited(`<Particle mass="12"/>`, strings.Repeat(`<Particle mass="1"/>`, 998)), "there are 1001 particles"},
		{edited(`+ x1"`, `+ a' + a_prime; a' = 1; a_prime = 2"`), "a' would be called a_prime here, and that name is taken"},
		{edited("<Constraints/>", `<Constraints><C d=".1" p1="0" p2="1"/><C d=".2" p1="1" p2="0"/></Constraints>`), "keep one"},
		{strings.Repeat("<a>", 100), "levels of them"},
	} {
		if _, err := Read(strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("got %v, want %s", err, c[1])
		}
	}
}

func TestSizeIsLimited(t *testing.T) {
	_, err := Read(strings.NewReader("<!--" + strings.Repeat(" ", maxBytes)))
	if err == nil || !strings.Contains(err.Error(), "over 32 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestConstraintsBecomeStiffBonds(t *testing.T) {
	s := mustRead(t, strings.Replace(head, "<Constraints/>", `<Constraints><Constraint d=".109" p1="1" p2="0"/>`+
		`<Constraint d=".1" p1="0" p2="3"/><Constraint d=".15" p1="1" p2="2"/></Constraints>`, 1)+bond+tail)
	added := s.Terms[len(s.Terms)-1]
	if !reflect.DeepEqual(added.Tuples, [][]int{{1, 0}, {0, 3}, {1, 2}}) ||
		!slices.Equal(values(added, length), []float64{0.109, 0.1, 0.15}) ||
		!slices.Equal(values(added, "k_"), []float64{0, 3e5, 1.8e5}) {
		t.Errorf("got %+v", added)
	}
	if len(s.Notices) != 1 || !strings.Contains(s.Notices[0], "3 constraints are read as stiff bonds") {
		t.Errorf("the notices are %q", s.Notices)
	}
}

func TestWhichConstraintsSpringsCanStandFor(t *testing.T) {
	triangle := func(a, b, c float64) string {
		return fmt.Sprintf(`<C d="%g" p1="0" p2="1"/><C d="%g" p1="0" p2="2"/><C d="%g" p1="1" p2="2"/>`, a, b, c)
	}
	for name, c := range map[string]struct{ constraints, forces, want string }{
		"water":                {triangle(0.09572, 0.09572, 0.15139), "", "particles 0, 1 and 2 in a rigid triangle"},
		"HAngles, bonds kept":  {triangle(0.109, 0.109, 0.178), bond, "rigid triangle"},
		"a line":               {triangle(0.116, 0.116, 0.232), "", "rigid triangle"},
		"a ring of beads":      {triangle(0.27, 0.27, 0.27), "", ""},
		"a pair that repels":   {`<C d=".3" p1="1" p2="3"/>`, pairs, "particles 1 and 3 at 0.3 nm, but NonbondedForce"},
		"a pair's exception":   {`<C d=".1" p1="1" p2="2"/>`, pairs, ""},
		"a bond of its length": {`<C d=".109" p1="0" p2="1"/>`, bond, ""},
	} {
		s := mustRead(t, strings.Replace(head, "<Constraints/>", "<Constraints>"+c.constraints+"</Constraints>", 1)+c.forces+tail)
		err := CheckConstraints(s.Terms, s.Globals)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestTuningRefusesWhatItCannotFollow(t *testing.T) {
	for want, tune := range map[string]func(*Tuning) error{
		"already varies":      func(t *Tuning) error { _ = t.Charge(1); return t.Charge(1) },
		"it is zero":          func(t *Tuning) error { return t.Depth(2) },
		"no periodic torsion": func(t *Tuning) error { return t.Torsion([]int{0, 1, 2, 3}, 1) },
		"choose another name": func(t *Tuning) error { t.Param = "sigma_"; return t.Begin() },
	} {
		s := mustRead(t, sample)
		if err := tune(tuningOf(s)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if !reflect.DeepEqual(s.Terms, mustRead(t, sample).Terms) {
			t.Errorf("%s: the terms were changed in place", want)
		}
	}
}

func tuningOf(s System) *Tuning {
	return &Tuning{Terms: s.Terms, Particles: len(s.Masses), Globals: s.Globals, Groups: s.Groups, Param: "p"}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	every, err := os.ReadFile("testdata/every-force.xml")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(string(every))
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Read(strings.NewReader(text))
		if err != nil {
			return
		}
		for _, term := range s.Terms {
			for _, i := range slices.Concat(slices.Concat(term.Tuples...), slices.Concat(term.Sides...), term.Only) {
				if i < 0 || i >= len(s.Masses) {
					t.Fatalf("%s has the particle %d of %d", term, i, len(s.Masses))
				}
			}
		}
		s.DropIdleBox()
		Springs(s.Terms, len(s.Masses), s.Box)
		tuning := tuningOf(s)
		_, _ = tuning.Charge(0), tuning.Depth(0) // either may refuse, but neither may panic
	})
}
