"""Builds molecules with OpenMM: python -m rig.molecules FOLDER [NAME...] writes NAME.xml and NAME.pdb.

The force fields, and the structure of villin, are those that OpenMM ships. The rest is built here.
"""

import io
import itertools
import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import openmm
from openmm import app, unit

from rig.ours import Array
from rig.shapes import Structure, cyclodextrin_complex, peptide

C7EQ, HELIX = (-80, 75), (-57, -47)


@dataclass
class Molecule:
    system: Any
    topology: Any
    positions: Array  # nm

    def context(self, integrator: Any = None, platform: str = "Reference") -> Any:
        integrator = integrator or openmm.VerletIntegrator(0.001)
        context = openmm.Context(self.system, integrator, openmm.Platform.getPlatformByName(platform))
        context.setPositions(self.positions)
        return context

    def relaxed(self, iterations: int) -> "Molecule":
        context = self.context()
        openmm.LocalEnergyMinimizer.minimize(context, 1, iterations)
        return Molecule(self.system, self.topology, positions_of(context))

    def save(self, folder: Path, name: str) -> tuple[Path, Path]:
        xml, pdb, text = folder / f"{name}.xml", folder / f"{name}.pdb", io.StringIO()
        xml.write_text(openmm.XmlSerializer.serialize(self.system))
        app.PDBFile.writeModel(self.topology, self.positions * unit.nanometer, text)
        app.PDBFile.writeFooter(self.topology, text)
        pdb.write_text(text.getvalue())
        return xml, pdb


def positions_of(context: Any) -> Array:
    return np.asarray(context.getState(positions=True).getPositions(asNumpy=True)._value)


def parameterised(structure: Structure, *files: str, **options: Any) -> Molecule:
    topology, positions = structure
    return Molecule(app.ForceField(*files).createSystem(topology, **options), topology, positions)


def alanine(*files: str, **options: Any) -> Molecule:
    """Is alanine dipeptide, 22 atoms, in C7eq."""
    return parameterised(peptide(["ALA"], *C7EQ), *files, **options).relaxed(500)


def villin_structure() -> Structure:
    pdb = app.PDBFile(str(Path(app.__file__).parent / "data" / "test.pdb"))
    modeller = app.Modeller(pdb.topology, pdb.positions)
    modeller.delete([r for r in modeller.topology.residues() if len(r) <= len("HOH")])
    modeller.topology.setPeriodicBoxVectors(None)
    return modeller.topology, np.array(modeller.positions.value_in_unit(unit.nanometer))


def villin(*files: str, **options: Any) -> Molecule:
    """Is the villin headpiece, 582 atoms."""
    return parameterised(villin_structure(), *files, **options)


def helix() -> Molecule:
    """Is a helix of alanine and glycine with exactly 1,000 atoms, in implicit solvent."""
    structure = peptide((["ALA"] * 24 + ["GLY"]) * 4, *HELIX)
    return parameterised(structure, "amber99sb.xml", "amber99_obc.xml").relaxed(5)


def host_and_guest() -> Molecule:
    """Is N-methylacetamide in β-cyclodextrin, 159 atoms, with a wall that keeps the two within 1.5 nm."""
    structure = cyclodextrin_complex()
    templates = {residue: residue.name for residue in structure[0].residues()}
    files = "amber14/protein.ff14SB.xml", "amber14/GLYCAM_06j-1.xml"
    m = parameterised(structure, *files, residueTemplates=templates)
    wall = openmm.CustomCentroidBondForce(2, "wall/2*max(0, distance(g1, g2) - reach)^2")
    wall.addGlobalParameter("wall", 1000)
    wall.addPerBondParameter("reach")
    wall.addBond([wall.addGroup([a.index for a in chain.atoms()]) for chain in m.topology.chains()], [1.5])
    m.system.addForce(wall)
    return m.relaxed(300)


def torsion(p: Array) -> Array:
    """Is the torsion angle of each four points, which the last two axes hold."""
    a, b, c = np.moveaxis(np.diff(p, axis=-2), -2, 0)
    far = np.cross(b, c)
    sine, cosine = np.linalg.norm(b, axis=-1) * (a * far).sum(-1), (np.cross(a, b) * far).sum(-1)
    return np.asarray(np.arctan2(sine, cosine))


def go_model() -> Molecule:
    """Is villin with a bead at each Cα, whose native contacts have the depth `contact`."""
    modeller = app.Modeller(*villin_structure())
    kept = [a.index for a in modeller.topology.atoms() if a.name == "CA"]
    x = np.array(modeller.positions)[kept]
    modeller.delete([a for a in modeller.topology.atoms() if a.name != "CA"])
    bonds, angles = openmm.HarmonicBondForce(), openmm.HarmonicAngleForce()
    torsions = openmm.PeriodicTorsionForce()
    contacts = openmm.CustomBondForce("contact*(5*(native/r)^12 - 6*(native/r)^10)")
    contacts.addGlobalParameter("contact", 2.5)
    contacts.addPerBondParameter("native")
    repulsion = openmm.CustomNonbondedForce("2.5*(0.4/r)^12")
    system = openmm.System()
    for _ in x:
        system.addParticle(110)
        repulsion.addParticle([])
    for i, j in itertools.combinations(range(len(x)), 2):
        r = float(np.linalg.norm(x[i] - x[j]))
        if j == i + 1:
            bonds.addBond(i, j, r, 50000)
        elif j == i + 2:
            u, v = x[i] - x[i + 1], x[j] - x[i + 1]
            angles.addAngle(i, i + 1, j, math.atan2(np.linalg.norm(np.cross(u, v)), u @ v), 100)
        elif j == i + 3:
            for n, k in (1, 2.5), (3, 1.25):
                torsions.addTorsion(*range(i, j + 1), n, n * float(torsion(x[i : j + 1])) + math.pi, k)
        elif r < 0.8:
            contacts.addBond(i, j, [r])
        else:
            continue
        repulsion.addExclusion(i, j)
    for force in bonds, angles, torsions, contacts, repulsion:
        system.addForce(force)
    return Molecule(system, modeller.topology, x)


MOLECULES: dict[str, Callable[[], Molecule]] = {
    "alanine": partial(alanine, "amber99sb.xml", removeCMMotion=False),
    "alanine-amber14": partial(alanine, "amber14-all.xml"),
    "alanine-amber19": partial(alanine, "amber19/protein.ff19SB.xml"),
    "alanine-obc": partial(alanine, "amber99sb.xml", "amber99_obc.xml"),
    "alanine-obc2": partial(alanine, "amber14-all.xml", "implicit/obc2.xml"),
    "alanine-gbn2": partial(alanine, "amber14-all.xml", "implicit/gbn2.xml"),
    "host-guest": host_and_guest,
    "go": go_model,
    "villin-amber14": partial(villin, "amber14-all.xml"),
    "villin-amber19": partial(villin, "amber19/protein.ff19SB.xml"),
    "villin-obc": partial(villin, "amber99sb.xml", "amber99_obc.xml"),
    "villin-gbn2": partial(villin, "amber14-all.xml", "implicit/gbn2.xml"),
    "villin-charmm36": partial(villin, "charmm36.xml"),
    "helix": helix,
}


def main(folder: Path, names: Sequence[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name in names or MOLECULES:
        molecule = MOLECULES[name]()
        molecule.save(folder, name)
        energy = molecule.context().getState(energy=True).getPotentialEnergy()
        print(f"{name}: {len(molecule.positions)} atoms, {energy}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
