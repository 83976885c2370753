package models

import (
	"embed"
	"errors"

	ds "github.com/designsamp/designsamp/designsamp"
)

// alanineFiles were written by OpenMM; their README says how.
//
//go:embed alanine/alanine.xml alanine/alanine.pdb
var alanineFiles embed.FS

// Alanine is alanine dipeptide in vacuum at 300 K, with the Amber ff99SB force field. A is
// the basin of C7eq and C5, which exchange within picoseconds, and B is C7ax. Its parameters
// are the heights of the backbone's torsions and the charges of the hydrogen bond that closes
// the ring of C7. Each is at the force field's value in the middle of its range.
func Alanine() ds.Model {
	m, err := ds.ReadOpenMMFS(alanineFiles, "alanine/alanine.xml", "alanine/alanine.pdb")
	const (
		phi = "dihedral(ACE1_C, ALA2_N, ALA2_CA, ALA2_C)"
		psi = "dihedral(ALA2_N, ALA2_CA, ALA2_C, NME3_N)"
	)
	m.A = "-3 < phi && phi < -1; phi = " + phi
	m.B = "0.8 < phi && phi < 1.4 && -1.5 < psi && psi < 0; phi = " + phi + "; psi = " + psi
	m.Dynamics = ds.Thermostat{Kelvin: 300, CollisionRate: 1}
	err = errors.Join(err,
		m.DesignTorsion(ds.Param{Name: "phi2"}, 2, "ACE1_C", "ALA2_N", "ALA2_CA", "ALA2_C"),
		m.DesignTorsion(ds.Param{Name: "phi3"}, 3, "ACE1_C", "ALA2_N", "ALA2_CA", "ALA2_C"),
		m.DesignTorsion(ds.Param{Name: "side1"}, 1, "ACE1_C", "ALA2_N", "ALA2_CA", "ALA2_CB"),
		m.DesignTorsion(ds.Param{Name: "side2"}, 2, "ACE1_C", "ALA2_N", "ALA2_CA", "ALA2_CB"),
		m.DesignTorsion(ds.Param{Name: "psi2"}, 2, "ALA2_N", "ALA2_CA", "ALA2_C", "NME3_N"),
		m.DesignCharge(ds.Param{Name: "qO"}, "ACE1_O"),
		m.DesignCharge(ds.Param{Name: "qH"}, "NME3_H"),
	)
	if err != nil {
		panic(err) // the files are part of the program, and a test reads them
	}
	return m
}
