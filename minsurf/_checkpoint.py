"""The checkpoint format: a .npz archive of plain arrays, with a JSON manifest. See docs/checkpoints.md."""

from __future__ import annotations

import io
import json
import os
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._frame import Frame
from ._wire import Wire
from ._writers import atomic_write

FORMAT, VERSION = "minsurf checkpoint", 2


def write_checkpoint(path: str | os.PathLike[str], kind: str, fields: Mapping[str, Any]) -> None:
    arrays: dict[str, np.ndarray] = {}
    described = {name: _describe(value, name.lstrip("_"), arrays) for name, value in fields.items()}
    header = {"format": FORMAT, "version": VERSION, "kind": kind, "manifest": json.dumps(described)}
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, array in (header | arrays).items():
            with archive.open(zipfile.ZipInfo(name + ".npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def read_checkpoint(path: str | os.PathLike[str]) -> tuple[str, dict[str, Any]]:
    """The kind of film and its fields."""
    try:
        with open(path, "rb") as file:
            content = file.read(2)
            content += file.read() if content == b"PK" else b""
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        if "format.npy" not in archive.namelist() or str(_member(archive, "format")) != FORMAT:
            raise InputError(f"{path} is not a minsurf checkpoint")
        version = int(_number(archive, "version"))
        if version > VERSION:
            raise InputError(
                f"{path} is a checkpoint of version {version}, and this minsurf reads up to version "
                f"{VERSION}; load it with a newer minsurf"
            )
        if version < 1:
            raise ValueError(f"its version is {version}")
        described = json.loads(str(_member(archive, "manifest")))
        fields = {name: _restore(value, archive) for name, value in described.items()}
        if fields.get("_frame") is not None:
            fields["_frame"] = Frame._from_arrays(fields["_wires"], fields["_frame"])
        return str(_member(archive, "kind")), fields
    except InputError:
        raise
    except Exception as error:  # a flipped bit can raise nearly anything in zipfile and NumPy
        raise damaged(path, error) from error


def damaged(path: str | os.PathLike[str], cause: Exception | str) -> InputError:
    return InputError(f"{path} is damaged, or is not a minsurf checkpoint: {cause}")


def _member(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    # Reading the whole member first makes zipfile verify its checksum.
    array = np.lib.format.read_array(io.BytesIO(archive.read(name + ".npy")), allow_pickle=False)
    return np.asarray(array, array.dtype.newbyteorder("="), order="C")  # the only layout that kernels read


def _number(archive: zipfile.ZipFile, name: str) -> float:
    array = _member(archive, name)
    if array.ndim:
        raise ValueError(f"{name} has the shape {array.shape}, and is not one number")
    return float(array)


def _describe(value: Any, name: str, arrays: dict[str, np.ndarray]) -> Any:
    """The value as JSON. Its arrays go into `arrays`, under names that start with `name`."""
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):  # JSON has no infinity
        arrays[name] = np.asarray(value)
        return {"number": name}
    if isinstance(value, np.ndarray):
        arrays[name] = value
        return {"array": name}
    if isinstance(value, list | tuple):
        kind = "list" if isinstance(value, list) else "tuple"
        return {kind: [_describe(item, f"{name}/{i}", arrays) for i, item in enumerate(value)]}
    if isinstance(value, Frame):  # its rods are the film's wires
        value = value._to_arrays()
    kind, items = ("wire", value._to_arrays()) if isinstance(value, Wire) else ("mapping", value)
    return {kind: {key: _describe(item, f"{name}/{key}", arrays) for key, item in items.items()}}


def _restore(description: Any, archive: zipfile.ZipFile) -> Any:
    if not isinstance(description, dict):
        return description
    ((kind, content),) = description.items()
    if kind in ("array", "number"):
        return _member(archive, content) if kind == "array" else _number(archive, content)
    if kind in ("list", "tuple"):
        return (list if kind == "list" else tuple)(_restore(item, archive) for item in content)
    items = {key: _restore(item, archive) for key, item in content.items()}
    return Wire._from_arrays(items) if kind == "wire" else items
