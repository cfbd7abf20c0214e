"""Builds each kernel in src_pyx as an extension inside minsurf._kernels."""

import os
import sys

from Cython.Build import cythonize
from setuptools import Extension, setup

# Listed, not globbed: a source archive that lacks one must fail, not give a wheel without it.
KERNELS = [
    "chebyshev",
    "curve",
    "polyline",
    "triangulation",
]

CHECKED = os.environ.get("MINSURF_BOUNDS_CHECKS") == "1"
FLAGS = [] if sys.platform == "win32" else ["-O3", "-g0", "-fno-math-errno"]

setup(
    ext_modules=cythonize(
        [
            Extension(
                f"minsurf._kernels.{name}",
                [f"src_pyx/{name}.pyx"],
                include_dirs=["src_pyx"],
                define_macros=[("Py_LIMITED_API", "0x030B0000")],
                extra_compile_args=FLAGS,
                py_limited_api=True,
            )
            for name in KERNELS
        ],
        include_path=["."],
        build_dir="build/checked" if CHECKED else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
