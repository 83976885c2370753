"""Energies and forces of systems that OpenMM wrote, against its Reference platform."""

import itertools
import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from agreement.tally import Tally
from rig import ours
from rig.molecules import MOLECULES, Molecule, alanine, parameterised, villin
from rig.ours import Json
from rig.shapes import peptide

TOLERANCE = 1e-8
ATOMS = 22


def random(*shape: int) -> Any:
    return np.random.default_rng(shape).uniform(0.5, 1.5, shape)


def dipeptide(*files: str, **options: Any) -> Molecule:
    return parameterised(peptide(["ALA"], -80, 75), *(files or ["amber99sb.xml"]), **options)


def force_of(m: Molecule, kind: Any) -> Any:
    return next(f for f in m.system.getForces() if isinstance(f, kind))


def alone(*forces: Any, box: float = 0) -> Molecule:
    """Gives the dipeptide's atoms these forces and no others, and in a box scatters them over its images."""
    m = dipeptide()
    while m.system.getNumForces():
        m.system.removeForce(0)
    for force in forces:
        m.system.addForce(force)
    if box:
        edges = box * np.array([1, 1.1, 1.2])
        m.system.setDefaultPeriodicBoxVectors(*np.diag(edges))
        m.positions += edges * np.random.default_rng(0).integers(-1, 2, (ATOMS, 3))
    return m


def with_particles(force: Any, *names: str) -> Any:
    for name in names:
        force.addPerParticleParameter(name)
    for values in random(ATOMS, len(names)):
        force.addParticle(values)
    return force


def tables() -> dict[str, Any]:
    """Holds each kind of tabulated function, by a call of it on the numbers a, b and c, from 0 to 2."""
    closed = [np.pad(random(*shape), (0, 1), "wrap").ravel() for shape in [(6,), (4, 5), (3, 4, 5)]]
    return {
        "f(a)": openmm.Continuous1DFunction(random(9), 0.2, 1.4),
        "f(3*a)": openmm.Continuous1DFunction(closed[0], 0.2, 1.4, True),
        "f(a, b)": openmm.Continuous2DFunction(5, 6, random(30), 0, 1.5, 0.1, 2),
        "f(3*a, b)": openmm.Continuous2DFunction(6, 5, closed[1], 0, 1.5, 0.1, 1, True),
        "f(a, b, c)": openmm.Continuous3DFunction(4, 5, 6, random(120), 0, 1.5, 0, 2, 0, 2),
        "f(3*a, b, c)": openmm.Continuous3DFunction(6, 5, 4, closed[2], 0, 1.5, 0, 1, 0, 1, True),
        "b*f(2*a)": openmm.Discrete1DFunction(random(5)),
        "c*f(2*a, b)": openmm.Discrete2DFunction(5, 3, random(15)),
        "a*f(2*a, b, c)": openmm.Discrete3DFunction(5, 3, 4, random(60)),
    }


def renew_exceptions(m: Molecule) -> None:
    """Makes the dipeptide's 1-4 pairs again from its atoms' present values, by Amber's rule."""
    nonbonded, fresh = force_of(m, openmm.NonbondedForce), openmm.NonbondedForce()
    for i in range(ATOMS):
        fresh.addParticle(*nonbonded.getParticleParameters(i))
    fresh.createExceptionsFromBonds([(a.index, b.index) for a, b in m.topology.bonds()], 0.833333, 0.5)
    for i in range(fresh.getNumExceptions()):
        nonbonded.addException(*fresh.getExceptionParameters(i), replace=True)


def in_custom_forces(m: Molecule, pairs: str, bonds: str, *bond_names: str) -> Molecule:
    """Moves NonbondedForce into a force on q, sigma and epsilon, and one on those of each 1-4 pair."""
    nonbonded = force_of(m, openmm.NonbondedForce)
    far, near = openmm.CustomNonbondedForce(pairs), openmm.CustomBondForce(bonds)
    for name, bond_name in zip(["q", "sigma", "epsilon"], bond_names, strict=True):
        far.addPerParticleParameter(name)
        near.addPerBondParameter(bond_name)
    for i in range(ATOMS):
        far.addParticle([value._value for value in nonbonded.getParticleParameters(i)])
        nonbonded.setParticleParameters(i, 0, 1, 0)
    for k in range(nonbonded.getNumExceptions()):
        i, j, *values = nonbonded.getExceptionParameters(k)
        far.addExclusion(i, j)
        near.addBond(i, j, [value._value for value in values])
        nonbonded.setExceptionParameters(k, i, j, 0, 1, 0)
    for force in far, near:
        force.addGlobalParameter("lambda", 0.6)
        m.system.addForce(force)
    return m


class Molecules(Tally):
    def agree(self, m: Molecule, design: Mapping[str, float] | None = None) -> None:
        """Compares two shaken frames. The design names global parameters, and gives them new values."""
        design, context = design or {}, m.context()
        for name, value in design.items():
            context.setParameter(name, value)
        ranges = [{"Name": name, "Min": value - 1, "Max": value + 2} for name, value in design.items()]
        self.compare(m, {"Design": ranges}, design, context)

    def compare(self, m: Molecule, fields: Json, design: Mapping[str, float], context: Any) -> None:
        frames = m.positions + np.random.default_rng(1).normal(0, 0.003, (2, *m.positions.shape))
        with tempfile.TemporaryDirectory() as folder:
            xml, pdb = m.save(Path(folder), "system")
            model = {"System": str(xml), "Coordinates": str(pdb), **fields}
            energies, forces = ours.forces(model, design, frames)
        for x, energy, force in zip(frames, energies, forces, strict=True):
            context.setPositions(x)
            state = context.getState(energy=True, forces=True)
            theirs = np.array(state.getForces(asNumpy=True)._value)
            self.assertGreater(np.abs(theirs).max(), 0)
            self.differences.append(abs(energy / state.getPotentialEnergy()._value - 1))
            self.assertLess(self.differences[-1], TOLERANCE, "energy")
            self.differences.append(np.abs(force - theirs).max() / np.abs(theirs).max())
            self.assertLess(self.differences[-1], TOLERANCE, "forces")

    def test_force_fields(self) -> None:
        for name, build in MOLECULES.items():
            with self.subTest(name):
                self.agree(build())

    def test_the_ready_model_is_what_openmm_writes(self) -> None:
        kept = (ours.ROOT / "designsamp/models/alanine/alanine.xml").read_text()
        ready, fresh = openmm.XmlSerializer.deserialize(kept), MOLECULES["alanine"]()
        self.assertEqual(
            *(sorted(openmm.XmlSerializer.serialize(s).split("\n")) for s in (ready, fresh.system))
        )

    def test_global_parameters_as_designs(self) -> None:
        self.agree(MOLECULES["go"](), {"contact": 3.1})

    def test_charges_depths_and_heights_as_designs(self) -> None:
        """OpenMM builds the system again from a force field that has the new values."""
        design = {"q": -0.3, "eps": 0.9, "k": 4.0}
        tune = [
            {"Kind": "Charge", "Param": {"Name": "q", "Min": -1, "Max": 1}, "Atoms": ["ALA2_O", "ALA2_N"]},
            {"Kind": "Depth", "Param": {"Name": "eps", "Min": 0.1, "Max": 1}, "Atoms": ["ALA2_O", "ALA2_H"]},
            {
                "Kind": "Torsion",
                "Param": {"Name": "k", "Min": 0, "Max": 9},
                "Periodicity": 2,
                "Atoms": ["ALA2_C", "CA", "ALA2_N", "ACE1_C"],
            },
        ]
        for solvent in "amber99_obc.xml", "implicit/gbn2.xml":
            m, changed = (dipeptide("amber99sb.xml", solvent) for _ in range(2))
            nonbonded = force_of(changed, openmm.NonbondedForce)
            for i, (q, eps) in {15: (-0.3, 0.9), 6: (-0.3, None), 7: (None, 0.9)}.items():
                old_q, sigma, old_eps = nonbonded.getParticleParameters(i)
                nonbonded.setParticleParameters(i, q or old_q, sigma, eps or old_eps)
                born = force_of(changed, (openmm.GBSAOBCForce, openmm.CustomGBForce))
                values = [q or old_q._value, *list(born.getParticleParameters(i))[1:]]
                born.setParticleParameters(i, *(values if solvent == "amber99_obc.xml" else [values]))
            renew_exceptions(changed)
            torsions = force_of(changed, openmm.PeriodicTorsionForce)
            for i in range(torsions.getNumTorsions()):
                *key, phase, _ = torsions.getTorsionParameters(i)
                if key == [2, 6, 8, 14, 2]:
                    torsions.setTorsionParameters(i, *key, phase, design["k"])
            self.compare(m, {"Tune": tune}, design, changed.context())

    def test_a_depth_in_charmm(self) -> None:
        m = MOLECULES["villin-charmm36"]()
        changed = Molecule(openmm.XmlSerializer.clone(m.system), m.topology, m.positions)
        atom = next(a.index for a in m.topology.atoms() if a.name == "SD")  # the only one of its type
        factor = math.sqrt(1 / (0.45 * 4.184))  # from CHARMM's depth of sulfur, in kcal/mol
        pairs = force_of(changed, openmm.CustomNonbondedForce)
        kind = int(pairs.getParticleParameters(atom)[0])
        for table in pairs.getTabulatedFunction(0), pairs.getTabulatedFunction(1):
            n, _, values = table.getFunctionParameters()
            scale = np.where(np.arange(n) == kind, factor, 1)
            table.setFunctionParameters(n, n, np.outer(scale, scale).ravel() * values)
        bonds = force_of(changed, openmm.CustomBondForce)
        for i in range(bonds.getNumBonds()):
            *pair, (sigma, eps) = bonds.getBondParameters(i)
            bonds.setBondParameters(i, *pair, [sigma, eps * factor if atom in pair else eps])
        tune = [{"Kind": "Depth", "Param": {"Name": "eps", "Min": 0.1, "Max": 3}, "Atoms": ["SD"]}]
        self.compare(m, {"Tune": tune}, {"eps": 1}, changed.context())

    def test_charges_and_depths_in_custom_forces(self) -> None:
        """OpenMM makes the 1-4 pairs again from the new values, which then move to the custom forces."""
        atom, design = 15, {"q": -0.3, "epsilon": 0.4}
        tune = [
            {"Kind": kind, "Param": {"Name": name, "Min": least, "Max": 1}, "Atoms": [str(atom)]}
            for kind, name, least in [("Charge", "q", -1), ("Depth", "epsilon", 0.1)]
        ]
        mixing = "; a = q1*q2; s = sqrt(sigma1*sigma2); e = sqrt(epsilon1*epsilon2)"
        for name, energy in {
            "plain": "138.9*a/r + 4*e*((s/r)^12 - (s/r)^6)",
            "screened": "138.9*a*exp(-r)/r + 4*e*((s/r)^12 - (s/r)^6)",
            "soft core": "lambda*(138.9*a/sqrt(r^2 + 0.01) + 4*e*u*(u - 1)); u = 1/(0.2 + (r/s)^6)",
        }.items():
            m, changed = dipeptide(), dipeptide()
            nonbonded = force_of(changed, openmm.NonbondedForce)
            sigma = nonbonded.getParticleParameters(atom)[1]
            nonbonded.setParticleParameters(atom, design["q"], sigma, design["epsilon"])
            renew_exceptions(changed)
            for each in m, changed:
                in_custom_forces(each, energy + mixing, energy, "a", "s", "e")
            with self.subTest(name):
                self.compare(m, {"Tune": tune}, design, changed.context())

    def test_leptons_liberties(self) -> None:
        energy = "k'*g.a*dist(d')*x(0) + angle(p1, a, (p3)); d' = distance(p1, a); a = p2; u = unknown"
        compound = openmm.CustomCompoundBondForce(3, energy)
        compound.addPerBondParameter("k'")
        compound.addGlobalParameter("g.a", 2)
        compound.addTabulatedFunction("dist", openmm.Continuous1DFunction(random(9), 0, 1.4))
        for name in "x", "angle":
            compound.addTabulatedFunction(name, openmm.Discrete1DFunction([3]))
        compound.addBond([0, 5, 9], [7])
        pairs = openmm.CustomNonbondedForce("q'1*q'2*w.1*w.2*r")
        pairs.addComputedValue("w.", "1 + s'; s' = q'^2")
        selves = openmm.CustomBondForce("cos(r)")
        for i in range(ATOMS):
            selves.addBond(i, i if i % 3 else 1)
        self.agree(alone(compound, with_particles(pairs, "q'"), selves))

    def test_other_implicit_solvents(self) -> None:
        for name in "hct", "obc1", "gbn":
            with self.subTest(name):
                self.agree(dipeptide("amber14-all.xml", f"implicit/{name}.xml", implicitSolventKappa=1.2))

    def test_cutoffs(self) -> None:
        cutoff = {"nonbondedMethod": app.CutoffNonPeriodic, "nonbondedCutoff": 0.5 * unit.nanometer}
        self.agree(villin("amber14-all.xml", **cutoff))
        self.agree(dipeptide(switchDistance=0.35, **cutoff))
        self.agree(dipeptide("amber99sb.xml", "amber99_obc.xml", **cutoff))
        self.agree(dipeptide("amber14-all.xml", "implicit/gbn2.xml", **cutoff))

    def test_a_periodic_reaction_field(self) -> None:
        for periodic_exceptions in False, True:
            owner = dipeptide()  # a force does not outlive its system
            nonbonded = openmm.XmlSerializer.clone(force_of(owner, openmm.NonbondedForce))
            nonbonded.setNonbondedMethod(nonbonded.CutoffPeriodic)
            nonbonded.setCutoffDistance(0.6)
            nonbonded.setUseDispersionCorrection(False)
            nonbonded.setExceptionsUsePeriodicBoundaryConditions(periodic_exceptions)
            self.agree(alone(nonbonded, box=1.3))

    def test_offsets(self) -> None:
        m = alanine("amber99sb.xml")
        nonbonded = force_of(m, openmm.NonbondedForce)
        for name in "q", "sigma":
            nonbonded.addGlobalParameter(name, 0.3)
            for i in 5, 17:
                nonbonded.addParticleParameterOffset(name, i, -0.2, 0.01, 0.3)
            for i in range(0, nonbonded.getNumExceptions(), 7):
                nonbonded.addExceptionParameterOffset(name, i, 0.1, -0.01 * (i % 2), 0)
        self.agree(m)
        self.agree(m, {"q": 0.8})

    def test_constraints_with_their_bonds_kept(self) -> None:
        self.agree(dipeptide(constraints=app.HBonds, flexibleConstraints=True))

    def test_frozen_particles(self) -> None:
        m = dipeptide()
        for i in 0, 1, 18:
            m.system.setParticleMass(i, 0)
        self.agree(m)

    def test_listed_forces(self) -> None:
        for box, periodic in (0, False), (2, True), (2, False):
            rb = openmm.RBTorsionForce()
            bond = openmm.CustomBondForce("k*erf(r)*select(step(r - 0.3), u, -r^-2); u = u^2; u = r + g;")
            angle = openmm.CustomAngleForce("k*(cos(theta) - g)^2")
            torsion = openmm.CustomTorsionForce("k*min(d, 2*pi - d)^2; d = abs(theta - g); pi = 3.14")
            for force, noun, n in (bond, "Bond", 2), (angle, "Angle", 3), (torsion, "Torsion", 4):
                force.addGlobalParameter("g", 0.4)
                force.addEnergyParameterDerivative("g")
                getattr(force, f"addPer{noun}Parameter")("k")
                for i in 0, 0, 3, 9:
                    getattr(force, f"add{noun}")(*range(i, i + 3 * n, 3), [1 + i])
            for i, c in enumerate(random(5, 6)):
                rb.addTorsion(i, i + 2, i + 5, i + 9, *c)
            for force in rb, bond, angle:
                force.setUsesPeriodicBoundaryConditions(periodic)
            torsion.setUsesPeriodicBoundaryConditions(bool(box))
            self.agree(alone(rb, bond, angle, torsion, box=box), {"g": 0.7})

    def test_external_forces(self) -> None:
        for box, distance in (0, "sqrt(x^2 + y^2)"), (2, "periodicdistance(x, y, z, 0, 0.1, 0.2)"):
            force = openmm.CustomExternalForce(f"theta*({distance} - r)^2 + z")
            force.addGlobalParameter("theta", 2)
            force.addPerParticleParameter("r")
            for k, i in enumerate([4, 2, 4, 9, 4]):
                force.addParticle(i, [0.1 * k])
            self.agree(alone(force, box=box))

    def test_custom_pairs(self) -> None:
        for groups, method in itertools.product(
            [[], [(range(8), range(5, 15)), ([1, 2], [3, 20])]], range(3)
        ):
            force = openmm.CustomNonbondedForce("g*w1*w2*exp(-r/s); s = (q1 + q2)/4")
            force.addGlobalParameter("g", 2)
            force.addComputedValue("w", "s + g*q; s = s^2; s = 1 + q")
            force.addExclusion(2, 6)
            force.setNonbondedMethod(method)
            force.setCutoffDistance(0.55)
            force.setUseSwitchingFunction(method == 1)
            force.setSwitchingDistance(0.3)
            for a, b in groups:
                force.addInteractionGroup(a, b)
            self.agree(alone(with_particles(force, "q"), box=1.2 if method == 2 else 0), {"g": 1.5})

    def test_custom_born(self) -> None:
        force = openmm.CustomGBForce()
        force.addGlobalParameter("g", 2)
        force.addTabulatedFunction("f", openmm.Continuous1DFunction(random(9), 0, 1.4))
        force.addComputedValue("rho", "q2*f(r)/q1", force.ParticlePair)
        force.addComputedValue("v", "g*sqrt(rho) + x*y", force.SingleParticle)
        force.addEnergyTerm("q*v^2 + rho*z", force.SingleParticle)
        force.addEnergyTerm("v1*v2/r", force.ParticlePair)
        force.addEnergyTerm("(rho1 + rho2)*r", force.ParticlePairNoExclusions)
        force.addExclusion(1, 2)
        self.agree(alone(with_particles(force, "q")), {"g": 1.5})

    def test_centroids(self) -> None:
        energy = "k*distance(g1,g2)*angle(g1, g2, g3) + g*cos(dihedral(g1,g2,g3,g4)) + x1*z4 + y2; y2 = y3^2"
        force = openmm.CustomCentroidBondForce(4, energy + " + pointdistance(x1, y1, z1, 0, 0, g)")
        force.addGlobalParameter("g", 2)
        force.addPerBondParameter("k")
        force.addGroup([0, 1, 2])
        force.addGroup([2, 1, 0], [1, 2, 5])
        force.addGroup([12])
        force.addGroup([20, 15, 7, 7], [1, 0, 2, 1])
        force.addBond([0, 2, 1, 3], [2])
        force.addBond([3, 1, 2, 0], [3])
        self.agree(alone(force), {"g": 1.5})

    def test_tables(self) -> None:
        for call, table in tables().items():
            energy = f"k*{call}; a = 2*distance(p1, p2); b = angle(p1, p2, p3)/2; c = 1 + sin(x3)/2"
            force = openmm.CustomCompoundBondForce(3, energy)
            force.addPerBondParameter("k")
            force.addTabulatedFunction("f", table)
            for i in range(1, 11):
                force.addBond([0, i, ATOMS - i], [math.sqrt(i)])
            with self.subTest(call):
                self.agree(alone(force))
