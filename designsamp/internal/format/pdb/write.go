package pdb

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
)

// Write writes each frame as a MODEL. The sizes in f must agree, and coordinates beyond its dimensions are zero.
func Write(w io.Writer, f File) error {
	out := bufio.NewWriter(w)
	for _, name := range slices.Sorted(maps.Keys(f.Design)) {
		fmt.Fprintln(out, remark, "DESIGN", name, f.Design[name])
	}
	for t, x := range f.Frames {
		const modelNumbers = 10000 // that the columns hold
		if len(f.Box) == 3 {
			fmt.Fprintf(out, "CRYST1%9.3f%9.3f%9.3f  90.00  90.00  90.00 P 1           1\n",
				angstromsPerNm*f.Box[0], angstromsPerNm*f.Box[1], angstromsPerNm*f.Box[2])
		}
		fmt.Fprintf(out, "MODEL     %4d\n%s TIME %.15g\n", (t+1)%modelNumbers, remark, float64(t)*f.Dt)
		for i, a := range f.Atoms {
			r := record{Atom: a, element: symbol(f.Elements[i])}
			for d := range f.Dim {
				r.position[d] = angstromsPerNm * x[i*f.Dim+d]
			}
			line, err := r.format(i + 1)
			if err != nil {
				return err
			}
			fmt.Fprint(out, line)
		}
		fmt.Fprintln(out, "ENDMDL")
	}
	fmt.Fprintln(out, "END")
	return out.Flush()
}
