package xyz

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"
)

var elements = strings.Fields(`H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn
	Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho
	Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm Md No Lr
	Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og`)

// AtomicNumber returns 0 for anything but a chemical symbol.
func AtomicNumber(symbol string) int { return slices.Index(elements, symbol) + 1 }

// noElement is ASE's symbol for an atom that is of no element.
const noElement = "X"

// speciesOf returns what the species column holds for a type.
func speciesOf(kind string) string {
	if AtomicNumber(kind) == 0 {
		return noElement
	}
	return kind
}

// writtenDecimals, after a leading digit, are enough to tell all float64s apart.
const writtenDecimals = 16

// Write writes f as extended XYZ, with digits enough to read back exactly. The
// keys and values of Info must hold no spaces or quotes. A zero mass is written as 1.
func Write(w io.Writer, f Frame) error {
	var b bytes.Buffer
	fmt.Fprintln(&b, len(f.Atoms))
	if f.Periodic != [3]bool{} {
		cell := slices.Concat(f.Lattice[0][:], f.Lattice[1][:], f.Lattice[2][:])
		fmt.Fprintf(&b, `Lattice="%s" `, strings.Trim(fmt.Sprint(cell), "[]"))
	}
	flag := map[bool]string{true: "T", false: "F"}
	fmt.Fprintf(&b, `Properties=species:S:1:pos:R:3:%s:S:1:masses:R:1 pbc="%s %s %s"`,
		typeColumn, flag[f.Periodic[0]], flag[f.Periodic[1]], flag[f.Periodic[2]])
	for _, key := range slices.Sorted(maps.Keys(f.Info)) {
		fmt.Fprintf(&b, " %s=%s", key, f.Info[key])
	}
	b.WriteByte('\n')
	for _, a := range f.Atoms {
		encoded := url.QueryEscape(a.Type)
		switch a.Type {
		case "":
			encoded = noType
		case noType:
			encoded = "%2D"
		}
		if a.Mass == 0 {
			a.Mass = 1
		}
		fmt.Fprintf(&b, "%-2s", speciesOf(a.Type))
		for _, x := range a.Position {
			fmt.Fprintf(&b, " % .*e", writtenDecimals, x)
		}
		fmt.Fprintf(&b, " %s %.*e\n", encoded, writtenDecimals, a.Mass)
	}
	_, err := b.WriteTo(w)
	return err
}
