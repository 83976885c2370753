package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	ds "github.com/designsamp/designsamp/designsamp"
	"github.com/designsamp/designsamp/designsamp/models"
)

// model is a ds.Model in JSON: a ready model's name, or "dimerN" for N
// particles, or the files of ds.ReadOpenMM, or none of these; then fields of
// ds.Model to set; then the fields that JSON cannot fill.
type model struct {
	ds.Model
	terms []term
}

func (m *model) UnmarshalJSON(text []byte) (err error) {
	var ready struct{ Ready, System, Coordinates string }
	if err := json.Unmarshal(text, &ready); err != nil {
		return err
	}
	if n, bad := strconv.Atoi(strings.TrimPrefix(ready.Ready, "dimer")); bad == nil {
		m.Model = models.Dimer(n)
	} else if ready.Ready != "" {
		m.Model, err = models.Named(ready.Ready)
	} else if ready.System != "" {
		m.Model, err = ds.ReadOpenMM(ready.System, ready.Coordinates)
	}
	if err != nil {
		return err
	}
	fields := struct {
		*ds.Model
		Ready, System, Coordinates string
		Tune                       []tuning
		Thermostat                 *ds.Thermostat
		Terms                      []term
		Langevin                   *ds.Langevin
	}{Model: &m.Model}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&fields); err != nil {
		return err
	}
	if fields.Langevin != nil {
		m.Dynamics = *fields.Langevin
	}
	if fields.Thermostat != nil {
		m.Dynamics = *fields.Thermostat
	}
	for _, t := range fields.Tune {
		if err := t.apply(&m.Model); err != nil {
			return err
		}
	}
	m.terms = fields.Terms
	if m.terms != nil {
		m.Energy = make([]ds.Term, len(fields.Terms))
	}
	for i, t := range fields.Terms {
		m.Energy[i], err = t.build()
		if err != nil {
			return err
		}
	}
	return nil
}

// tuning holds the arguments of DesignCharge, DesignDepth or DesignTorsion.
type tuning struct {
	Kind        string
	Param       ds.Param
	Periodicity int
	Atoms       []string
}

func (t tuning) apply(m *ds.Model) error {
	switch t.Kind {
	case "Charge":
		return m.DesignCharge(t.Param, t.Atoms...)
	case "Depth":
		return m.DesignDepth(t.Param, t.Atoms...)
	}
	return m.DesignTorsion(t.Param, t.Periodicity, t.Atoms...)
}

// term holds the arguments of a ds.Term's constructor and methods.
type term struct {
	Kind, Formula string
	Pairs         [][2]int
	Triples       [][3]int
	Quadruples    [][4]int
	On            []int
	Between       *[2]string
	Exclude       [][2]int
	Cutoff        float64
}

func (t term) build() (ds.Term, error) {
	built, ok := map[string]ds.Term{
		"External": ds.External(t.Formula), "Pair": ds.Pair(t.Formula), "Global": ds.Global(t.Formula),
		"Bond": ds.Bond(t.Formula, t.Pairs...), "Angle": ds.Angle(t.Formula, t.Triples...),
		"Dihedral": ds.Dihedral(t.Formula, t.Quadruples...),
	}[t.Kind]
	if !ok {
		return built, fmt.Errorf("no kind of term is called %q", t.Kind)
	}
	if t.On != nil {
		built = built.On(t.On...)
	}
	if t.Between != nil {
		built = built.Between(t.Between[0], t.Between[1])
	}
	if t.Exclude != nil {
		built = built.Exclude(t.Exclude...)
	}
	if t.Cutoff != 0 {
		built = built.Cutoff(t.Cutoff)
	}
	return built, nil
}

// description is what a peer needs to set up the same system.
type description struct {
	Dim      int
	Box      []float64
	Design   []ds.Param
	Dynamics ds.Dynamics
	TObs     float64
}

func describe(in struct{ Model model }) (description, error) {
	m := in.Model
	return description{m.Dim, m.Box, m.Design, m.Dynamics, m.TObs}, nil
}
