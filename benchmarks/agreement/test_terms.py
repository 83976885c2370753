"""Energies and forces of every kind of term, against OpenMM's custom forces."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import openmm

from agreement.tally import Tally
from agreement.twin import DESIGN, Twin, difference, external
from rig import ours
from rig.ours import Json

PAIR = "4*a*sqrt(q1*q2)*((s/{r})^12 - (s/{r})^6) + c*exp(-{r})"
MIXING = "; s = (sigma1 + sigma2)/2"
SPACING = (1.3, 1.4, 1.5)


def lattice(count: int, dim: int, periodic: bool, **more: Any) -> Twin:
    """Jitters a shuffled lattice. In a box, particles are also moved to random images."""
    rng, side = np.random.default_rng(count), math.ceil(count ** (1 / dim) - 1e-9)
    sites = rng.permutation(list(itertools.product(range(side), repeat=dim)))[:count]
    spacing = np.array(SPACING[:dim])
    frames = (sites - 0.8) * spacing + rng.uniform(-0.25, 0.25, (2, count, dim))
    if periodic:
        frames += side * spacing * rng.integers(-2, 3, frames.shape)
    return Twin(frames, (side * spacing).tolist() if periodic else None, **more)


def nonbonded(twin: Twin, term: Json) -> Any:
    """Is a Pair term whose formula is PAIR. Ours shifts the energy at a cutoff, so subtract that."""
    cutoff = term.get("Cutoff")
    shift = f" - ({PAIR.format(r=cutoff)})" if cutoff else ""
    force = openmm.CustomNonbondedForce(PAIR.format(r="r") + shift + MIXING)
    force.addPerParticleParameter("q")
    force.addPerParticleParameter("sigma")
    for properties in zip(twin.q, twin.sigma, strict=True):
        force.addParticle(properties)
    if cutoff:
        force.setNonbondedMethod(force.CutoffPeriodic if twin.box else force.CutoffNonPeriodic)
        force.setCutoffDistance(cutoff)
    for pair in term.get("Exclude", []):
        force.addExclusion(*pair)
    if "Between" in term:
        force.addInteractionGroup(*(twin.of_type(name) for name in term["Between"]))
    if "On" in term:
        force.addInteractionGroup(term["On"], term["On"])
    return force


def listed(twin: Twin, kind: str, formula: str, tuples: Sequence[Sequence[int]]) -> Any:
    """Is a custom bond, angle or torsion force whose formula sees q1, q2 and so on."""
    force = getattr(openmm, f"Custom{kind}Force")(formula)
    for k in range(len(tuples[0])):
        getattr(force, f"addPer{kind}Parameter")(f"q{k + 1}")
    for members in tuples:
        getattr(force, f"add{kind}")(*members, twin.q[list(members)])
    return force


def pair_term(**modifiers: object) -> Json:
    return {"Kind": "Pair", "Formula": PAIR.format(r="r") + MIXING, **modifiers}


def nearest_pairs(twin: Twin) -> list[tuple[int, int]]:
    """Lists near pairs, in both orders, so that excluding them matters under any cutoff."""
    d = twin.frames[0][:, None] - twin.frames[0]
    if twin.box:
        d -= twin.box * np.round(d / twin.box)
    nearest = np.argsort(np.linalg.norm(d, axis=-1))[:, 1]
    return [(i, int(j)) for i, j in enumerate(nearest) if i < j or nearest[j] != i]


class Terms(Tally):
    def check(self, twin: Twin, term: Json, force: Any) -> None:
        brief = {key: str(value)[:40] for key, value in term.items()}
        with self.subTest(particles=twin.count, dim=twin.dim, box=twin.box, **brief):
            self.differences.append(twin.compare([term], [force]))

    def spaces(self, least_dim: int, **more: Any) -> Iterator[Twin]:
        for dim, periodic in itertools.product(range(least_dim, 4), [False, True]):
            yield lattice(9, dim, periodic, **more)

    def test_external(self) -> None:
        for twin in self.spaces(1):
            formula = "a*q*cos(r) + c*x^3" + " + x*y" * (twin.dim > 1) + " + sin(z)/r" * (twin.dim > 2)
            for on in [None, [7, 2, 3]]:
                self.check(
                    twin, {"Kind": "External", "Formula": formula, "On": on}, external(twin, formula, on)
                )

    def pairs(self, twin: Twin) -> None:
        choices: list[Json] = [
            {},
            {"Exclude": nearest_pairs(twin)},
            {"Between": ["B", "A"], "Exclude": nearest_pairs(twin)},
            {"Between": ["C", "C"]},
            {"On": list(range(1, twin.count, 2))},
        ]
        for choice, cutoff in itertools.product(choices, [1.9] if twin.box else [0, 2.6]):
            term = pair_term(Cutoff=cutoff, **choice)
            self.check(twin, term, nonbonded(twin, term))

    def test_pairs_written_out(self) -> None:
        for dim, periodic in itertools.product([1, 2, 3], [False, True]):
            self.pairs(lattice(14, dim, periodic))

    def test_pairs_from_neighbour_lists(self) -> None:
        # With 150 particles, every choice of pairs has over 1,000.
        for dim, periodic in itertools.product([1, 2, 3], [False, True]):
            self.pairs(lattice(150, dim, periodic))

    def test_pairs_at_the_switch_and_the_limit(self) -> None:
        # 46 particles have 1,035 pairs.
        chain = [(i, i + 1) for i in range(45)]
        for count, excluded in [(46, chain[:35]), (46, chain[:34]), (1000, chain)]:
            twin, term = lattice(count, 3, True), pair_term(Cutoff=2.5, Exclude=excluded)
            self.check(twin, term, nonbonded(twin, term))

    def test_first_particle_has_the_first_type(self) -> None:
        # A CustomNonbondedForce must be symmetric, and needs a cutoff in a box; bonds need neither.
        formula = "a*q1^2*q2*exp(-r/q2)"
        for count, periodic in itertools.product([14, 150], [False, True]):
            twin = lattice(count, 3, periodic)
            pairs = list(itertools.product(twin.of_type("C"), twin.of_type("A")))
            term = {"Kind": "Pair", "Formula": formula, "Between": ["C", "A"]}
            self.check(twin, term, listed(twin, "Bond", formula, pairs))

    def test_neighbour_lists_along_a_trajectory(self) -> None:
        frames = ours.ask("simulate", Model={"Ready": "dimer100"}, Options={"Thin": 2}, Duration=4)
        twin = Twin(np.reshape(frames, (-1, 100, 2)), ours.ready("dimer100").box)
        term = pair_term(Cutoff=1.5)
        path = {"Dim": 2, "Dt": 1, "Frames": frames, "Design": DESIGN}
        mine = np.array(ours.ask("energies", Model=twin.model([term]), Path=path))
        self.differences.append(difference(mine, twin.openmm([nonbonded(twin, term)])[0], "energy"))

    def test_bond(self) -> None:
        formula, pairs = "a*q1*(r - q2)^2 + c/r", [(0, 1), (5, 2), (2, 8), (1, 0)]
        for twin in self.spaces(1):
            self.check(
                twin,
                {"Kind": "Bond", "Formula": formula, "Pairs": pairs},
                listed(twin, "Bond", formula, pairs),
            )

    def test_angle(self) -> None:
        formula, triples = (
            "a*q1*(theta - q2)^2 + c*cos(q3*theta)",
            list(itertools.permutations([0, 3, 4, 7], 3)),
        )
        for twin in self.spaces(2):
            term = {"Kind": "Angle", "Formula": formula, "Triples": triples}
            self.check(twin, term, listed(twin, "Angle", formula, triples))

    def test_dihedral(self) -> None:
        # The odd power of theta shows a wrong sign or range.
        formula = "a*q1*(1 + cos(3*theta - q2)) + c*q3*theta^3/q4"
        quadruples = [(i, (i + 2) % 9, (i + 3) % 9, (i + 7) % 9) for i in range(9)]
        for twin in self.spaces(3):
            term = {"Kind": "Dihedral", "Formula": formula, "Quadruples": quadruples}
            self.check(twin, term, listed(twin, "Torsion", formula, quadruples))

    def test_global(self) -> None:
        groups = {"left": [0, 1, 2], "right": [6, 4, 2]}
        sites = [groups["left"], groups["right"], [7], [8]]
        formulas = [
            (1, "a*dist(left, right)^2 + c/dist(7, left)", "a*distance(g1, g2)^2 + c/distance(g3, g1)"),
            (1, "x(left)*x(8) + radius(right)", "x1*x4 + sqrt(x2^2 + y2^2 + z2^2)"),
            (2, "y(right)*angle(left, 7, right)", "y2*angle(g1, g3, g2)"),
            (3, "z(left)*dihedral(left, 7, 8, right)", "z1*dihedral(g1, g3, g4, g2)"),
        ]
        for least_dim, mine, theirs in formulas:
            for twin in self.spaces(least_dim, groups=groups):
                if twin.box:  # OpenMM averages the positions as given, so keep each group whole
                    twin.frames[:, :7] = np.array(twin.box) * (0.8 + 0.4 * (twin.frames[:, :7] % 1))
                force = openmm.CustomCentroidBondForce(len(sites), theirs)
                force.addBond([force.addGroup(site) for site in sites])
                self.check(twin, {"Kind": "Global", "Formula": mine}, force)

    def test_terms_add(self) -> None:
        for count in [14, 150]:
            twin, pair, bond = lattice(count, 3, True), pair_term(Cutoff=1.9), "a*(r - q1)^2"
            terms = [
                pair,
                {"Kind": "Bond", "Formula": bond, "Pairs": [(3, 1)]},
                {"Kind": "External", "Formula": "q*r"},
            ]
            forces = [nonbonded(twin, pair), listed(twin, "Bond", bond, [(3, 1)]), external(twin, "q*r")]
            self.differences.append(twin.compare(terms, forces))

    def test_a_wrong_term_is_caught(self) -> None:
        twin = lattice(150, 3, True)
        term = pair_term(Cutoff=1.9, Exclude=nearest_pairs(twin)[:1])
        with self.assertRaisesRegex(AssertionError, "differs"):
            twin.compare([term], [nonbonded(twin, pair_term(Cutoff=1.9))])
