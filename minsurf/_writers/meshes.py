"""The OBJ, STL, PLY, OFF and VTU formats."""

import base64
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._errors import InputError
from .._meshes import Polygons, first_equal_rows, triangulate
from .atomic import atomic_write
from .text import write_rows

MESH_SUFFIXES = (".obj", ".stl", ".ply", ".off", ".vtu")

STL_ROUNDING = 1e-6  # of the film's size: binary STL may move a vertex this far, else text is written
VTK_TRIANGLE = 5
PLY_TYPES = {
    "i1": "char",
    "u1": "uchar",
    "i2": "short",
    "u2": "ushort",
    "i4": "int",
    "u4": "uint",
    "f4": "float",
    "f8": "double",
}


def write_mesh(
    path: str | os.PathLike[str],
    vertices: Floats,
    faces: Indices | Polygons,
    fields: Mapping[str, NDArray[Any]] | None = None,
    *,
    sheets: Indices | None = None,
    exact: bool = False,
) -> None:
    """Write (n, d) vertices, and (m, 3) faces or polygons, in the format that the suffix names.

    PLY and VTU also keep `fields`, each (n,) or (n, k), and the coordinates past the third, as x4, x5, ...
    STL and VTU get the polygons as triangles. With `exact`, STL is always text, which rounds nothing.
    The triangles' (m,) `sheets` become groups in OBJ, and the field "sheet" in PLY and VTU.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in MESH_SUFFIXES:
        raise InputError(f"{path}: a mesh file's name must end in one of {', '.join(MESH_SUFFIXES)}")
    check_dimension(path, vertices.shape[1])
    extra = {f"x{axis + 1}": vertices[:, axis] for axis in range(3, vertices.shape[1])} | dict(fields or {})
    points = in_space(vertices)
    polygons = faces if isinstance(faces, Polygons) else Polygons.from_rows(faces)
    with atomic_write(path) as file:
        if suffix == ".obj":
            _write_obj(file, points, polygons, sheets)
        elif suffix == ".off":
            _write_off(file, vertices if vertices.shape[1] > 3 else points, polygons)
        elif suffix == ".ply":
            _write_ply(file, points, polygons, extra, sheets)
        elif suffix == ".stl":
            _write_stl(file, points, triangulate(points, polygons), exact)
        else:
            _write_vtu(file, points, triangulate(points, polygons), extra, sheets)


def check_dimension(path: str | os.PathLike[str], dim: int) -> None:
    """Refuse a format that would lose coordinates."""
    if dim > 3 and Path(path).suffix.lower() in (".obj", ".stl"):
        raise InputError(
            f"{path}: this format holds 3 coordinates and the film has {dim}; write .ply, .vtu or .npz"
        )


def in_space(points: Floats) -> Floats:
    """The first three coordinates, with z = 0 for points in the plane."""
    padded = np.zeros((len(points), 3))
    padded[:, : points.shape[1]] = points[:, :3]
    return padded


def _write_obj(file: BinaryIO, points: Floats, faces: Polygons, sheets: Indices | None) -> None:
    write_rows(file, "v %r %r %r\n", points)
    if sheets is None:
        _write_obj_faces(file, faces)
        return
    for sheet in np.unique(sheets):
        file.write(b"g sheet_%d\n" % sheet)
        _write_obj_faces(file, faces.select(sheets == sheet))


def _write_obj_faces(file: BinaryIO, faces: Polygons) -> None:
    for run in faces.runs():
        write_rows(file, "f" + " %r" * run.shape[1] + "\n", run + 1)


def _write_off(file: BinaryIO, points: Floats, faces: Polygons) -> None:
    dim = points.shape[1]
    file.write(b"OFF\n" if dim == 3 else b"nOFF\n%d\n" % dim)
    file.write(b"%d %d 0\n" % (len(points), len(faces)))
    write_rows(file, " ".join(["%r"] * dim) + "\n", points)
    for run in faces.runs():
        write_rows(file, str(run.shape[1]) + " %r" * run.shape[1] + "\n", run)


def _write_stl(file: BinaryIO, points: Floats, faces: Indices, exact: bool) -> None:
    size = np.ptp(points, axis=0).max()
    corners = points.take(faces, axis=0)
    normals = np.cross((corners[:, 1] - corners[:, 0]) / size, (corners[:, 2] - corners[:, 0]) / size)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    with np.errstate(over="ignore"):
        rounded = points.astype(np.float32).astype(float)
    # STL has no indices, so vertices that round to one point would be joined by whoever reads it.
    distinct = np.array_equal(first_equal_rows(rounded), first_equal_rows(points))
    if not exact and distinct and np.abs(rounded - points).max() <= STL_ROUNDING * size:
        records = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
        records["normal"], records["corners"] = normals, corners
        file.write(b"minsurf film".ljust(80) + len(faces).to_bytes(4, "little"))
        file.write(records.tobytes())
    else:
        facet = "facet normal %r %r %r\nouter loop\n" + "vertex %r %r %r\n" * 3 + "endloop\nendfacet\n"
        file.write(b"solid film\n")
        write_rows(file, facet, np.hstack([normals, corners.reshape(-1, 9)]))
        file.write(b"endsolid film\n")


def _write_ply(
    file: BinaryIO,
    points: Floats,
    faces: Polygons,
    fields: Mapping[str, NDArray[Any]],
    sheets: Indices | None,
) -> None:
    columns = dict(zip("xyz", points.T, strict=True))
    for name, values in fields.items():
        word = "_".join(name.split())
        columns |= (
            {word: values} if values.ndim == 1 else {f"{word}_{k}": c for k, c in enumerate(values.T, 1)}
        )
    kinds = {name: c.dtype.str[1:] if c.dtype.str[1:] in PLY_TYPES else "f8" for name, c in columns.items()}
    count_kind = "u1" if faces.sizes.max() <= np.iinfo(np.uint8).max else "i4"
    header = [
        "ply",
        f"format {'binary_little_endian' if sheets is None else 'ascii'} 1.0",
        f"element vertex {len(points)}",
        *(f"property {PLY_TYPES[kind]} {name}" for name, kind in kinds.items()),
        f"element face {len(faces)}",
        f"property list {PLY_TYPES[count_kind]} int vertex_indices",
        *([] if sheets is None else ["property int sheet"]),
        "end_header\n",
    ]
    file.write("\n".join(header).encode())
    if sheets is not None:  # as text, because meshio fails on a binary file whose faces have a property
        write_rows(file, " ".join(["%r"] * len(columns)) + "\n", np.column_stack(list(columns.values())))
        write_rows(file, "3 %r %r %r %r\n", np.column_stack([faces.corners.reshape(-1, 3), sheets]))
        return
    records = np.zeros(len(points), [(name, f"<{kind}") for name, kind in kinds.items()])
    for name, values in columns.items():
        records[name] = values
    file.write(records.tobytes())
    for run in faces.runs():
        records = np.zeros(len(run), [("count", f"<{count_kind}"), ("corners", "<i4", run.shape[1])])
        records["count"] = run.shape[1]
        records["corners"] = run
        file.write(records.tobytes())


def _write_vtu(
    file: BinaryIO, points: Floats, faces: Indices, fields: Mapping[str, Floats], sheets: Indices | None
) -> None:
    def array(name: str, kind: str, values: NDArray[Any]) -> None:
        data = values.astype(np.dtype(kind.lower()).newbyteorder("<")).tobytes()
        width = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
        file.write(f'<DataArray Name={quoteattr(name)} type="{kind}"{width} format="binary">'.encode())
        file.write(base64.b64encode(len(data).to_bytes(8, "little") + data))
        file.write(b"</DataArray>\n")

    file.write(
        b'<?xml version="1.0" encoding="UTF-8"?>\n'
        b'<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        b'<UnstructuredGrid>\n<Piece NumberOfPoints="%d" NumberOfCells="%d">\n<Points>\n'
        % (len(points), len(faces))
    )
    array("Points", "Float64", points)
    file.write(b"</Points>\n<Cells>\n")
    array("connectivity", "Int32", faces.ravel())
    array("offsets", "Int32", 3 * np.arange(1, len(faces) + 1))
    array("types", "UInt8", np.full(len(faces), VTK_TRIANGLE))
    file.write(b"</Cells>\n<PointData>\n")
    for name, values in fields.items():
        array(name, "Float64", values)
    file.write(b"</PointData>\n")
    if sheets is not None:
        file.write(b'<CellData Scalars="sheet">\n')
        array("sheet", "Int32", sheets)
        file.write(b"</CellData>\n")
    file.write(b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")
