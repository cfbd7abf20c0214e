"""Builds each kernel in src_pyx as an extension inside minsurf._kernels, and the C interface."""

import os
import sys
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

# Listed, not globbed: a source archive that lacks one must fail, not give a wheel without it.
KERNELS = [
    "angles",
    "annealing",
    "arcs",
    "banded",
    "body",
    "centring",
    "chain",
    "chebyshev",
    "clearance",
    "climb",
    "clipping",
    "closing",
    "curve",
    "dissection",
    "distortion",
    "edges",
    "elements",
    "energy",
    "errors",
    "evening",
    "exponents",
    "finite",
    "fits",
    "flat",
    "foam",
    "foam_remesh",
    "frontal",
    "fronts",
    "graphs",
    "guides",
    "harmonic",
    "hessian",
    "holding",
    "junctions",
    "lasting",
    "layout",
    "loads",
    "matrix",
    "mesh",
    "nearness",
    "newton",
    "nodes",
    "ordering",
    "outline",
    "overlap",
    "patching",
    "paths",
    "pattern",
    "pieces",
    "placing",
    "planar",
    "plateau",
    "plates",
    "polyline",
    "pose",
    "profiles",
    "pulls",
    "recalling",
    "refinement",
    "relaxation",
    "remesh",
    "room",
    "sampling",
    "scatter",
    "setting",
    "shadows",
    "sheet",
    "sheets",
    "sizes",
    "sizing",
    "slivers",
    "smoothing",
    "spanning",
    "spline",
    "stepping",
    "stops",
    "surfaces",
    "surgery",
    "sweep",
    "tables",
    "tips",
    "tracing",
    "triangulation",
    "volume",
    "wetting",
]

CHECKED = os.environ.get("MINSURF_BOUNDS_CHECKS") == "1"
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno"]
JOBS = min(os.cpu_count() or 1, 16)
# Cython's memoryview code is compiled once into this module, instead of into every kernel.
RUNTIME = "minsurf._kernels._runtime"


def extension(name: str, sources: list[str], **options: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=["src_pyx", "minsurf/_embed"],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        extra_compile_args=FLAGS,
        py_limited_api=True,
        **options,
    )


def kernels() -> list[Extension]:
    headers = glob("src_pyx/*.h")
    return cythonize(
        [extension(RUNTIME, [])]
        + [
            extension(f"minsurf._kernels.{name}", [f"src_pyx/{name}.pyx"], depends=headers)
            for name in KERNELS
        ],
        include_path=["."],
        build_dir="build/checked" if CHECKED else "build/cython",
        nthreads=JOBS if sys.platform == "linux" else 0,
        shared_utility_qualified_name=RUNTIME,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "autotestdict": False,
        },
    )


def c_library() -> list[Extension]:
    """Only on Linux is a file that is built as an extension also a library that programs can link."""
    if sys.platform != "linux":
        return []
    return [extension("minsurf._embed.libminsurf", ["src_c/libminsurf.c"], libraries=["m", "dl", "pthread"])]


if __name__ == "__main__":
    setup(
        ext_modules=kernels() + c_library(),
        options={
            "build": {"build_base": "build/checked" if CHECKED else "build"},
            "build_ext": {"parallel": JOBS},
            "bdist_wheel": {"py_limited_api": "cp311"},
        },
    )
