"""The options and their help."""

import argparse
import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from .._errors import InputError
from .._readers import FORMAT_NAMES
from .fluids import FLUID_OPTIONS, add_fluid_options, parse_fluid
from .report import complain
from .supports import described_supports

PURPOSE = "Find the soap film on a wire, a knot or a frame, or the shape of a drop."
EXAMPLES = """\
examples:
  minsurf solve wire.csv -o film.stl -o film.png
  minsurf solve --formula "cos(t), sin(t), 0.3*sin(2*t)" --tol 1e-8 -o film.html
  minsurf solve top.dxf bottom.dxf -o tube.obj          one film on several wires
  minsurf solve frames.csv --group frame --each --json  one film for each time frame
  minsurf solve voxels.csv --order -o film.ply          rim points in no order
  minsurf solve *.pdb --each --jobs 4 -o "{name}.ply"   every disulfide loop
  minsurf solve arch.csv --plane 0,0,0,0,0,1            an open wire that stands on z = 0
  minsurf solve knot.csv --topology any                 the film that soap would form on a knot
  minsurf solve cube.obj -o film.html                   lines that fork in space are a frame
  minsurf solve box.stl --frame                         a mesh's sharp edges as the frame
  minsurf solve ring.csv --volume 0.5                   a bubble on a wire
  minsurf solve --plane 0,0,0,0,0,1 --angle 60 --volume 1   a drop
  minsurf solve band.obj --relax -o film.obj            relax a mesh of your own
  minsurf solve wire.csv --method conformal -o map.png  a conformal map from the disk
  minsurf solve wire.csv --thickness 1.2 -o print.stl   a solid to print
  minsurf fill scan.ply -o closed.ply                   close the holes of a mesh

exit status: 0 converged, 1 not converged, 2 bad input
"""
TAKE_NUMBERS = ("--plane", "--sphere", "--cylinder", "--interval", "--outline", "--angle", *FLUID_OPTIONS)
TAKE_TEXT = ("--formula", "--support", "--residues", "--tol", "--edge-length", "--gap", "--round", "--sharp")
ONLY_FOR = {
    "topology": "area",
    "tol": "area",
    "edge_length": "area",
    "max_nodes": "area",
    "rings": "conformal",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _InOrder(argparse.Action):
    """Collects several options in one list of (option, text), since one may qualify the one before."""

    def __call__(self, _: Any, namespace: argparse.Namespace, text: Any, option: str | None = None) -> None:
        setattr(namespace, self.dest, [*getattr(namespace, self.dest), (option, text)])


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print("minsurf", version("minsurf"))
        except PackageNotFoundError:
            print("minsurf, not installed")
        parser.exit()


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """The options of a command, checked against one another."""
    style: dict[str, Any] = {
        "epilog": EXAMPLES,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    top = _Parser(prog="minsurf", description=PURPOSE, **style)
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(title="commands", metavar="{solve,fill}", required=True)
    solve = commands.add_parser(
        "solve",
        prog="minsurf solve",
        usage="minsurf solve [FILE]... [--formula X,Y,Z] [-o OUT]... [options]",
        help="find the film on the wires in files or formulas; see minsurf solve --help",
        description="Find the film of least area on the wires in the files and formulas, or round a fluid.",
        **style,
    )
    _add_options(solve)
    solve.set_defaults(command="solve")
    fill = _add_fill(commands)
    if list(argv[:1]) == ["fill"]:
        return fill.parse_args(argv[1:])
    if list(argv[:1]) != ["solve"]:
        top.parse_args(argv)  # shows the help or the version, or names the fault
    arguments = solve.parse_intermixed_args(_with_values_attached(argv[1:]))
    arguments.fluid = parse_fluid(arguments)
    is_drop = arguments.fluid is not None and arguments.supports
    if not arguments.files and (arguments.relax or not (arguments.formula or is_drop or arguments.start)):
        solve.error("--relax needs a mesh file" if arguments.relax else "give a file or a --formula")
    if arguments.interval is not None and not arguments.formula:
        solve.error("--interval belongs to a --formula")
    if arguments.wire_radius and arguments.thickness is None:
        solve.error("--wire-radius belongs to a --thickness")
    if arguments.format is not None and not arguments.files:
        solve.error("--format belongs to a file")
    arguments.supports = described_supports(arguments.supports)
    if len(arguments.supports) > 1 and arguments.method != "area":
        solve.error("several supports work only with --method area")
    if arguments.relax and (arguments.method != "area" or (arguments.each and arguments.formula)):
        solve.error("--relax works only with --method area, and with --each only on mesh files")
    if arguments.relax and arguments.start is not None:
        solve.error("--relax starts from the first file, so it takes no --start")
    if arguments.method != "area" and not (arguments.files or arguments.formula):
        solve.error("--method conformal needs a file or a --formula")
    arguments.frame |= arguments.sharp is not None
    if arguments.frame and arguments.method != "area":
        solve.error("--frame works only with --method area")
    for name, method in ONLY_FOR.items():
        if getattr(arguments, name) is not None and arguments.method != method:
            complain("warning", f"--{name.replace('_', '-')} is ignored: it belongs to --method {method}")
            setattr(arguments, name, None)
    return arguments


def _add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("wires").add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help=".csv .tsv .txt .dat .xyz .npy .mrk.json .fcsv .vect .obj .stl .ply .off .dxf .svg .pdb .cif",
    )
    add("--format", metavar="NAME", help=f"the files' format, if the suffix does not say: {FORMAT_NAMES}")
    add(
        "--formula",
        action="append",
        default=[],
        metavar="X,Y,Z",
        help="a wire as formulas in t; may be repeated",
    )
    add("--interval", metavar="A,B", help="the range of t (default: 0,2*pi)")
    add("--columns", metavar="X,Y,Z", help="a table's coordinates, by name or by number from 1")
    add("--group", metavar="COLUMN", help="the column that tells a table's wires or time frames apart")
    add("--layer", metavar="NAMES", help="the DXF or SVG layers to read")
    add("--residues", metavar="RANGES", help="a protein's loops, such as A96-A146 (default: disulfide loops)")
    add(
        "--gap",
        type=_positive,
        metavar="LENGTH",
        help="bridge gaps up to this wide between pieces, rods or residues",
    )
    add(
        "--frame",
        action="store_true",
        help="the wires meet: join them, with a mesh's sharp edges, to a frame",
    )
    add(
        "--sharp",
        type=_not_negative,
        metavar="DEGREES",
        help="--frame, with the bend above which an edge is sharp (default: 30)",
    )
    add("--order", action="store_true", help="the points are in no order: find the loop that they trace")
    add("--smooth", action="store_true", help="a spline through the points, in place of the polygon")
    add("--round", type=_positive, metavar="RADIUS", help="round the wires' corners")
    add("--relax", action="store_true", help="relax the mesh in the first FILE, keeping its topology")

    group = parser.add_argument_group("supports, on which the film's edge slides; each may be repeated")
    add = partial(group.add_argument, action=_InOrder, dest="supports", default=[])
    add("--plane", metavar="X,Y,Z,NX,NY,NZ", help="a plane: a point, then the normal")
    add("--sphere", metavar="X,Y,Z,R", help="a sphere: the centre, then the radius")
    add(
        "--cylinder", metavar="X,Y,Z,AX,AY,AZ,R", help="a cylinder: a point on the axis, the axis, the radius"
    )
    add("--support", metavar="FORMULA", help='an equation in x, y and z, such as "z = 0.2*x^2"')
    add("--outline", metavar="CORNERS", help='the plane before it is a convex plate: "X,Y,Z; ..." or a file')
    add("--angle", metavar="DEGREES", help="a fluid's contact angle on the support before it (default: 90)")
    add_fluid_options(parser)

    add = parser.add_argument_group("solving").add_argument
    add(
        "--method",
        choices=("area", "conformal"),
        default="area",
        help="least area (default), or a conformal map",
    )
    add(
        "--topology",
        choices=("disk", "orientable", "any", "junctions"),
        help="disk: genus 0, even if it crosses itself; orientable: the least two-sided film; any: the least "
        "smooth one; junctions: sheets may meet in threes (default: disk, or junctions on a frame)",
    )
    add("--start", metavar="FILE", help="follow the film in a checkpoint (.npz), or start from a mesh")
    add("--tol", type=_positive, metavar="X", help="the area's relative error (default: 1e-4)")
    add("--edge-length", type=_positive, metavar="LENGTH", help="the size of the triangles")
    add("--max-nodes", type=_count, metavar="N", help="give up at this many nodes")
    add("--rings", type=_count, metavar="N", help="rings of the conformal method's disk (default: 8)")
    add("--each", action="store_true", help="one film on each wire or frame, in place of one film on all")
    add("--jobs", type=_count, default=1, metavar="N", help="with --each, solve N films at a time")

    add = parser.add_argument_group("results").add_argument
    add(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help="write .obj .stl .ply .off .vtu .png .svg .pdf .html or .npz; may be repeated. "
        "Several films are numbered, unless OUT has {name} in it",
    )
    add("--thickness", type=_positive, metavar="LENGTH", help="mesh files get a solid to print, this thick")
    add("--wire-radius", type=_not_negative, metavar="RADIUS", help="join a rod along the wires to the solid")
    add("--json", action="store_true", help="print one JSON object a film, in place of the summary")


def _add_fill(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "fill",
        prog="minsurf fill",
        help="close the holes of a mesh; see minsurf fill --help",
        description="Span each hole of a mesh with its film, and write the closed mesh.",
        epilog="exit status: 0 done, 1 a hole failed, 2 bad input",
        allow_abbrev=False,
    )
    parser.set_defaults(command="fill")
    add = parser.add_argument
    add("file", metavar="FILE", help=".obj .stl .ply .off")
    add(
        "-o", "--output", action="append", default=[], metavar="OUT", help="write .obj .stl .ply .off or .vtu"
    )
    add("--format", metavar="NAME", help="the file's format, if the suffix does not say")
    add("--max-hole", type=_count, metavar="EDGES", help="leave open the holes that have more edges")
    add("--edge-length", type=_positive, metavar="LENGTH", help="the size of the new triangles")
    add("--json", action="store_true", help="print a JSON object, in place of the summary")
    return parser


def _with_values_attached(argv: Sequence[str]) -> list[str]:
    """argparse takes -1,0,0 or -sin(t) for an option. Numbers may also stand apart: --sphere 0 0 0 1."""
    waiting, result = list(argv), []
    while waiting:
        word = waiting.pop(0)
        if word in TAKE_NUMBERS + TAKE_TEXT and waiting and not waiting[0].startswith("--"):
            values = [waiting.pop(0)]
            while (
                word in TAKE_NUMBERS
                and waiting
                and re.fullmatch(r"([-+*/.,;\de]|pi)*(\d|pi)[.,;]?", waiting[0])
            ):
                values.append(waiting.pop(0))
            word = f"{word}={','.join(values)}"
        result.append(word)
    return result


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")


def _not_negative(text: str) -> float:
    return 0.0 if re.fullmatch(r"0+\.?0*", text) else _positive(text)


def _count(text: str) -> int:
    if not _positive(text).is_integer():
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")
    return int(float(text))
