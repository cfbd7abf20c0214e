"""Brings the fields of a film that an earlier release stored, in a checkpoint or a pickle, up to date."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np


def upgraded(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """A pickle has no version number, so each version is known by the first field that it lacks."""
    return fields if "contact_lines" in fields else _from_version_1(dict(fields))


def _from_version_1(fields: dict[str, Any]) -> dict[str, Any]:
    """It had one support, and labelled the vertices of the solver's mesh where later versions label edges."""
    line, support = fields["contact_line"], fields.pop("_support", None)
    fields["contact_lines"] = [] if line is None else [line]
    fields["_supports"] = () if support is None else (support,)
    fields |= dict.fromkeys(("volume", "pressure", "_energy", "_frame"))
    fields["_index"] = 0 if fields["converged"] else None
    if "following" in fields["_state"]:
        state = fields["_state"] = dict(fields["_state"])
        wire, following = state.pop("wire"), state["following"]
        state["label"] = np.where(following < 0, wire, np.minimum(wire, wire[following]))
        state["sizes"] = state.pop("caps")
        state["backwards"] = np.zeros(0, np.int32)
    return fields
