"""The C interface, from programs that start Python and from one that already has."""

import ctypes
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import minsurf

HERE = Path(__file__).parent


def config(*options):
    command = [sys.executable, "-m", "minsurf.config", *options]
    return shlex.split(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


@pytest.fixture(scope="module")
def flags():
    return config("--cflags", "--libs")


def build_and_run(source, flags, folder):
    subprocess.run(
        ["cc", "-Wall", "-Werror", source, *flags, "-lm", "-pthread", "-o", folder / "host"], check=True
    )
    environment = os.environ | {"MINSURF_PYTHON": sys.executable}
    return subprocess.run(
        [folder / "host"], cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )


def test_a_strict_host_gets_results_and_statuses_and_nothing_is_printed(flags, tmp_path):
    run = build_and_run(HERE / "interface.c", flags, tmp_path)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")


def test_the_example_host_gets_what_python_gets(flags, tmp_path):
    lines = build_and_run(HERE.parents[1] / "examples/hosts/host.c", flags, tmp_path).stdout.splitlines()
    t = np.arange(12) * np.pi / 6
    points, film = np.c_[np.cos(t), np.sin(t), 0.4 * np.cos(2 * t)], None
    for line in lines[:5]:
        film = minsurf.solve(points, tol=1e-5, start=film)
        assert float(line.split()[-1]) == pytest.approx(film.area, rel=1e-5)
        points = points - 0.01 * film.gradient
    assert lines[6].startswith("refused: a wire must have from 3")


def test_a_host_that_has_started_python():
    library = ctypes.CDLL(str(Path(minsurf.__file__).parent / "_embed/libminsurf.abi3.so"))
    points = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)], float)
    expected, film = minsurf.solve(points), ctypes.c_void_p()
    assert library.minsurf_solve(points.ctypes, 4, 3, ctypes.c_double(1e-4), None, ctypes.byref(film)) == 0
    vertices, faces = np.empty_like(expected.vertices), np.empty(expected.faces.shape, np.intc)
    assert library.minsurf_mesh(film, vertices.ctypes, faces.ctypes) == 0
    library.minsurf_free(film)
    assert np.array_equal(vertices, expected.vertices) and np.array_equal(faces, expected.faces)


def test_the_fortran_module_is_shipped():
    (source,) = config("--fortran")
    assert "module minsurf" in Path(source).read_text()
