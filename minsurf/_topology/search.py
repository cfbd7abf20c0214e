"""Which films are tried, for how long, and which are worth a closer look.

A lattice overstates areas by about a fifth, and by a few per cent more for one film than for another. So
one lattice cannot rank close rivals. The search takes the least film of several, and compares them relaxed.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from .._arrays import Indices
from .._wire import Wire
from .candidate import Candidate
from .lattice import Lattice
from .relaxation import roughly_settled, settled
from .rods import Rods
from .rules import Rules
from .skeleton import Skeleton
from .spacing import COARSE, FINE

log = logging.getLogger(__name__)

MOST_LATTICES = 16  # enough to see, 99 times in 100, a film that one lattice in four favours
LEAD = 5  # the search ends when the least area has come up this many times more often than larger ones
SAME_AREA = 0.002  # the spread of one film's area over different flat meshes
CLOSE = 0.01  # flat triangles misjudge the ratio of two films' areas by less than this
HOPELESS = 0.08  # a two-sided film this much larger is not just one that its lattice has favoured
TRIES = 2  # lattices on which each reversal of a wire is tried
REVERSALS = 3  # other directions of the wires that are tried on each lattice
FINALISTS = 4  # further ones are mostly mirror images

FRAME_LATTICES = 24  # for films with junctions, whose lattices are coarser
FRAME_LEAD = 8  # sheets far apart seldom merge, so two rings' least film comes from only a third
FRAME_POINTS = 20_000  # in all lattices together, a few seconds' work; after that, three at most are tried

Directions = tuple[int, ...]


class Search:
    """Closed wires in three dimensions; or with `nodes` (r, 2), wires that start and end at those.

    Raises InputError if the wires touch.
    """

    def __init__(self, wires: Sequence[Wire], nodes: Indices | None = None) -> None:
        self.skeleton = Skeleton.of(Rods.of(wires, nodes), FINE if nodes is None else COARSE)
        self.found: list[Candidate] = []
        self._lattices: list[Lattice] = []

    def run(self, topology: str) -> Iterator[Candidate]:
        """Look for the least film that is "any", "orientable" or has "junctions". Yields each as it is found.

        The first two share their attempts, so that what "orientable" finds, "any" cannot miss.
        """
        if topology == "junctions":
            yield from self._dipped()
            return
        yield from self._until_confirmed(Rules.smooth(self.skeleton))
        if self.found and not (best := _least(self.found)).orientable:
            ceiling = (1 + HOPELESS) * best.area if topology == "any" else np.inf
            yield from self._two_sided(best.directions, ceiling)

    def best(self, topology: str) -> Candidate:
        """The least film so far. It is one-sided, against the `topology`, only if they all are."""
        return min(self.found, key=lambda film: (topology == "orientable" and not film.orientable, film.area))

    def favours_one_side(self) -> bool:
        """Whether two-sided films, and so the disk, are far larger than the least."""
        two_sided = self.best("orientable")
        return two_sided.orientable and two_sided.area > (1 + HOPELESS) * _least(self.found).area

    def finalists(self, topology: str) -> list[Candidate]:
        """The distinct films that may be the least, from the likeliest."""
        if topology == "junctions":
            return _distinct(self.found)
        two_sided = _distinct([film for film in self.found if film.orientable])
        if topology == "orientable":
            return two_sided
        films = _distinct(self.found)
        return films + [film for film in two_sided if film not in films and _is_close(film, films[0])]

    def _until_confirmed(self, rules: Rules) -> Iterator[Candidate]:
        films: list[Candidate] = []
        for number in range(MOST_LATTICES):
            if film := self._attempt(rules, number):
                films.append(film)
                yield film
            if _is_confirmed(films):
                return

    def _dipped(self) -> Iterator[Candidate]:
        rules = Rules.dipped(self.skeleton)
        for number in range(FRAME_LATTICES):
            if film := self._attempt(rules, number):
                yield film
                hits = sum(map(_least(self.found).resembles, self.found))
                spent = sum(len(lattice.points) for lattice in self._lattices) > FRAME_POINTS
                if 2 * hits - len(self.found) >= FRAME_LEAD or (spent and len(self.found) >= 3):
                    return

    def _two_sided(self, start: Directions, ceiling: float) -> Iterator[Candidate]:
        """Climb among the wires' directions, by reversing one at a time. Give up above the `ceiling`."""
        films: dict[Directions, list[Candidate]] = {}
        tries = Counter[Directions]()
        best = _up_to_sign(start)
        for number in range(MOST_LATTICES):
            rivals = sorted((d for d in self._reversals(best) if tries[d] < TRIES), key=tries.__getitem__)
            for directions in [best, *rivals[:REVERSALS]]:
                tries[directions] += 1
                if film := self._attempt(Rules.two_sided(self.skeleton, directions), number):
                    films.setdefault(directions, []).append(film)
                    yield film
            if not films:
                continue
            best = min(films, key=lambda directions: _least(films[directions]).area)
            least_tries = min((tries[d] for d in self._reversals(best)), default=np.inf)
            if least_tries > 0 and _least(films[best]).area > ceiling:
                return
            if least_tries >= TRIES and _is_confirmed(films[best]):
                return

    def _reversals(self, directions: Directions) -> list[Directions]:
        """The other choices that differ in one wire, in the skeleton's order of the wires."""
        wires = dict.fromkeys(self.skeleton.rod.tolist())
        choices = (_up_to_sign((*directions[:w], -directions[w], *directions[w + 1 :])) for w in wires)
        return [choice for choice in dict.fromkeys(choices) if choice != directions]

    def _attempt(self, rules: Rules, number: int) -> Candidate | None:
        """The relaxed film from the lattice of this number."""
        if number == len(self._lattices):
            self._lattices.append(Lattice.around(self.skeleton, np.random.default_rng([0, number])))
        chain = self._lattices[number].least_film(rules, np.random.default_rng([1, number]))
        settle = roughly_settled if rules.junctions else settled
        film = None if chain is None else settle(chain, rules)
        log.debug("lattice %d%s gave %s", number, ", with oriented faces," * rules.oriented, film)
        if film is not None:
            self.found.append(film)
        return film


def _least(films: list[Candidate]) -> Candidate:
    return min(films, key=lambda film: film.area)


def _is_close(film: Candidate, best: Candidate) -> bool:
    return film.area < (1 + CLOSE) * best.area


def _is_confirmed(films: list[Candidate]) -> bool:
    areas = np.array([film.area for film in films])
    hits = int(np.count_nonzero(areas < (1 + SAME_AREA) * areas.min(initial=np.inf)))
    return hits - (len(films) - hits) >= LEAD


def _distinct(films: list[Candidate]) -> list[Candidate]:
    kept: list[Candidate] = []
    for film in sorted(films, key=lambda film: film.area):
        if len(kept) == FINALISTS or (kept and not _is_close(film, kept[0])):
            break
        if not any(film.resembles(other) for other in kept):
            kept.append(film)
    return kept


def _up_to_sign(directions: Directions) -> Directions:
    return tuple(direction * directions[0] for direction in directions)
