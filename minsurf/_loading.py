"""Films from checkpoints."""

from __future__ import annotations

import os

from ._area import check_foam_state, check_state
from ._checkpoint import damaged, read_checkpoint
from ._conformal import ConformalFilm
from ._film import Film
from ._migrations import upgraded
from ._validation import check_conformal_film, check_film

_KINDS = {kind.__name__: kind for kind in (Film, ConformalFilm)}


def load(path: str | os.PathLike[str]) -> Film:
    """The film that `film.save("name.npz")` wrote, ready to be the `start` of another solve."""
    kind, fields = read_checkpoint(path)
    if kind not in _KINDS:
        raise damaged(path, f"{kind!r} is no kind of film")
    try:
        film = _KINDS[kind](**upgraded(fields))
        check_film(film)
        if isinstance(film, ConformalFilm):
            check_conformal_film(film)
        elif film._state:  # which a film that was made by hand has not
            check = check_state if film._frame is None else check_foam_state
            check(film)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise damaged(path, error) from error
    return film
