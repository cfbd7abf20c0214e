"""Brings a film from the lattice to rest, and lets its topology change on the way."""

from __future__ import annotations

import numpy as np

from .._kernels.chain import Chain
from .._kernels.plateau import pull_apart, unlawful_vertices
from .._kernels.smoothing import smooth
from .._kernels.surgery import flip_edges, remesh, resize
from .candidate import Candidate
from .rules import Rules
from .skeleton import Skeleton
from .spacing import SLOPE
from .uncrossing import uncrossed

FINEST = 0.3  # share of the usual size down to which edges follow a bend; a thinner neck pinches off
HARMONIC_STEPS = 3  # in a round
GRADIENT_STEPS = 12  # in each of those, which carry a change about as many edges far
SETTLED = 1e-4  # relative gain in a round
CALM = 3  # rounds in a row that must be settled, since a neck that is about to pinch starts slowly
ROUNDS = 60  # a simple film settles in 5, but a neck may take long to pinch
ROUGH_ROUNDS = 20  # for a film with junctions; what creeps on after these is left to Newton's method
ROUGHLY_SETTLED = 3e-4
UNCROSSINGS = 4  # each undoes every double curve that is clear of the others


def settled(chain: Chain, rules: Rules) -> Candidate | None:
    """The film that a chain relaxes to, with its crossings undone. None if it stays unlawful."""
    film = None
    for _ in range(UNCROSSINGS + 1):
        if not relax(chain, rules.skeleton):
            break
        earlier = film
        film = Candidate.of(chain, rules)
        # A crossing that comes back is a twist round the wire, too tight for these triangles.
        if earlier is not None and film.euler_characteristic >= earlier.euler_characteristic:
            return min(film, earlier, key=lambda film: film.area)
        cut = uncrossed(film.own_points, film.faces, rules.oriented)
        if cut is None:
            break
        chain = rules.chain(*cut, np.ones(len(cut[1]), np.int64))
    return film


def relax(chain: Chain, skeleton: Skeleton) -> bool:
    """Lower the film's area in place. Returns whether it ends up obeying Plateau's laws."""
    sizes = skeleton.mean_lengths
    area = chain.area
    calm = 0
    for _ in range(ROUNDS):
        resize(chain, sizes, skeleton.largest, SLOPE, FINEST)
        remesh(chain)
        for _ in range(HARMONIC_STEPS):
            pull_apart(chain)
            flip_edges(chain)
            smooth(chain, GRADIENT_STEPS)
        calm = calm + 1 if area - chain.area < SETTLED * area else 0
        area = chain.area
        if calm >= CALM and not unlawful_vertices(chain):
            return True
    return not unlawful_vertices(chain)


def roughly_settled(chain: Chain, rules: Rules) -> Candidate:
    """A film with junctions, near enough to rest to be ranked. The solver goes on changing its topology."""
    skeleton, sizes = rules.skeleton, rules.skeleton.mean_lengths
    area = np.inf
    for _ in range(ROUGH_ROUNDS):
        resize(chain, sizes, skeleton.largest, SLOPE, FINEST)
        remesh(chain)
        pull_apart(chain)
        flip_edges(chain)
        for _ in range(HARMONIC_STEPS):
            smooth(chain, GRADIENT_STEPS)
        before, area = area, chain.area
        if abs(before - area) < ROUGHLY_SETTLED * area and not unlawful_vertices(chain):
            break
    return Candidate.of(chain, rules)
