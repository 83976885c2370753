"""Builds the bonds and rough coordinates, in nm, of peptides and of a cyclodextrin with a guest."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from openmm import app

from rig.ours import Array

Structure = tuple[Any, Array]
TETRAHEDRAL = 109.5


def direction(v: Array) -> Array:
    return v / np.linalg.norm(v)


class Builder:
    def __init__(self) -> None:
        self.topology = app.Topology()
        self.x: list[Array] = []
        self.atoms: list[Any] = []

    def begin(self, name: str, new_chain: bool = False) -> None:
        if new_chain:
            self.chain = self.topology.addChain()
        self.residue = self.topology.addResidue(name, self.chain)

    def add(self, name: str, position: Array, *partners: int) -> int:
        self.atoms.append(self.topology.addAtom(name, app.Element.getBySymbol(name[0]), self.residue))
        self.x.append(position)
        for partner in partners:
            self.bond(partner, -1)
        return len(self.x) - 1

    def bond(self, i: int, j: int) -> None:
        self.topology.addBond(self.atoms[i], self.atoms[j])

    def grow(self, name: str, chain: Sequence[int], length: float, angle: float, torsion: float) -> int:
        """Bonds an atom to the last of a chain of three. The angles are in degrees."""
        a, b, c = (self.x[i] for i in chain)
        along = direction(c - b)
        normal = direction(np.cross(b - a, along))
        bend, twist = math.radians(angle), math.radians(torsion)
        across = math.cos(twist) * np.cross(normal, along) + math.sin(twist) * normal
        return self.add(name, c + length * (math.sin(bend) * across - math.cos(bend) * along), chain[2])

    def methyl(self, prefix: str, chain: Sequence[int]) -> None:
        for k in range(3):
            self.grow(f"{prefix}{k + 1}", chain, 0.109, TETRAHEDRAL, 60 + 120 * k)

    def peptide(self, residues: Sequence[str], phi: float, psi: float) -> None:
        """Adds a chain of L-alanine and glycine, between acetyl and N-methyl caps."""
        self.begin("ACE", new_chain=True)
        before = self.add("H1", np.array([-0.036, 0.103, 0]))
        alpha = self.add("CH3", np.zeros(3), before)
        carbon = self.add("C", np.array([0.152, 0, 0]), alpha)
        for name, torsion in ("H2", 120), ("H3", -120):
            self.grow(name, (before, carbon, alpha), 0.109, TETRAHEDRAL, torsion)
        turn = 180.0
        for name in [*residues, "NME"]:
            self.grow("O", (before, alpha, carbon), 0.123, 121, turn + 180)
            self.begin(name)
            nitrogen = self.grow("N", (before, alpha, carbon), 0.133, 116, turn)
            self.grow("H", (alpha, carbon, nitrogen), 0.101, 119, 0)
            alpha = self.grow("C" if name == "NME" else "CA", (alpha, carbon, nitrogen), 0.145, 122, 180)
            stem = (carbon, nitrogen, alpha)
            if name == "NME":
                self.methyl("H", stem)
                break
            self.grow("HA" if name == "ALA" else "HA2", stem, 0.109, TETRAHEDRAL, phi + 120)
            if name == "ALA":
                self.methyl("HB", (nitrogen, alpha, self.grow("CB", stem, 0.153, TETRAHEDRAL, phi - 120)))
            else:
                self.grow("HA3", stem, 0.109, TETRAHEDRAL, phi - 120)
            before, carbon, turn = nitrogen, self.grow("C", stem, 0.152, 111, phi), psi

    def glucose(self) -> tuple[int, int]:
        """Adds a 4-linked α-D-glucose, as a chair around the z axis, and returns its C1 and O4."""
        ring: dict[int, int] = {}
        axial, equatorial = {}, {}
        for k, name in enumerate(["O5", "C1", "C2", "C3", "C4", "C5"]):
            out = np.array([math.cos(k * math.pi / 3), -math.sin(k * math.pi / 3), 0])
            up = np.array([0, 0, (-1.0) ** k])
            ring[k] = self.add(name, 0.143 * out + 0.025 * up, *([ring[k - 1]] if k else []))
            axial[k], equatorial[k] = up, direction(3 * out - up)
        self.bond(ring[0], ring[5])
        side = {}
        for k, name in (2, "O2"), (3, "O3"), (4, "O4"), (5, "C6"):
            side[k] = self.add(name, self.x[ring[k]] + 0.145 * equatorial[k], ring[k])
            self.add(f"H{k}", self.x[ring[k]] + 0.109 * axial[k], ring[k])
        self.add("H1", self.x[ring[1]] + 0.109 * equatorial[1], ring[1])
        arm = (ring[0], ring[5], side[5])
        for name, torsion in ("H61", 60), ("H62", 180):
            self.grow(name, arm, 0.109, TETRAHEDRAL, torsion)
        self.grow("H6O", (*arm[1:], self.grow("O6", arm, 0.142, TETRAHEDRAL, -60)), 0.096, TETRAHEDRAL, 180)
        for k in 2, 3:
            self.grow(f"H{k}O", (ring[k - 1], ring[k], side[k]), 0.096, TETRAHEDRAL, 180)
        return ring[1], side[4]

    def move(self, first: int, origin: Array, rotation: Array, target: Array) -> None:
        self.x[first:] = [target + rotation @ (x - origin) for x in self.x[first:]]


def axes(along: Array, toward: Array) -> Array:
    first = direction(along)
    third = direction(np.cross(first, toward))
    return np.column_stack([first, np.cross(third, first), third])


def peptide(residues: Sequence[str], phi: float, psi: float) -> Structure:
    b = Builder()
    b.peptide(residues, phi, psi)
    return b.topology, np.array(b.x)


def cyclodextrin_complex() -> Structure:
    """Puts seven glucoses on the edges of a heptagon, and N-methylacetamide along its axis."""
    b, links, down = Builder(), [], np.array([0, 0, -1.0])
    corners = [0.5 * np.array([math.cos(t), math.sin(t), 0]) for t in np.linspace(0, 2 * math.pi, 8)]
    for k in range(7):
        first = len(b.x)
        b.begin("4GA", new_chain=k == 0)
        c1, o4 = b.glucose()
        own = axes(b.x[c1] + 0.142 * down - b.x[o4], down)
        b.move(first, b.x[o4], axes(corners[k + 1] - corners[k], -corners[k]) @ own.T, corners[k])
        links.append((c1, o4))
    for k in range(7):
        b.bond(links[k - 1][0], links[k][1])
    first = len(b.x)
    b.peptide([], 0, 0)
    guest = np.array(b.x[first:])
    own = axes(guest[-4] - guest[1], down)
    b.move(first, guest.mean(axis=0), axes(down, corners[0]) @ own.T, np.zeros(3))
    return b.topology, np.array(b.x)
