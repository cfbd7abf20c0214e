"""The C interface, from programs that start Python and from one that already has."""

import ctypes
import os
import shlex
import shutil
import signal
import site
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import minsurf

HERE = Path(__file__).parent
PACKAGE = Path(minsurf.__file__).parent
SOLVED = "0 \n0 \n"  # what watchful.c prints when all is well


def config(*options):
    command = [sys.executable, "-m", "minsurf.config", *options]
    return shlex.split(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


@pytest.fixture(scope="module")
def flags():
    return config("--cflags", "--libs")


def build(source, flags, folder):
    subprocess.run(
        ["cc", "-Wall", "-Werror", source, *flags, "-lm", "-pthread", "-o", folder / "host"], check=True
    )
    return folder / "host"


def run(host, *arguments, **variables):
    environment = os.environ | {"MINSURF_PYTHON": sys.executable} | variables
    return subprocess.run(
        [host, *arguments], cwd=host.parent, env=environment, capture_output=True, text=True, timeout=120
    )


@pytest.fixture(scope="module")
def watchful(flags, tmp_path_factory):
    return build(HERE / "watchful.c", flags, tmp_path_factory.mktemp("watchful"))


def test_a_strict_host_gets_results_and_statuses_and_nothing_is_printed(flags, tmp_path):
    done = run(build(HERE / "interface.c", flags, tmp_path))
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("habit", ["default", "handler", "ignore", "locale", "picture", "python"])
def test_the_host_keeps_its_signals_and_its_locale(watchful, habit):
    done = run(watchful, habit, LC_ALL="C.UTF-8", PYTHONFAULTHANDLER="" if habit == "python" else "1")
    assert (done.returncode, done.stdout, done.stderr) == (0, SOLVED, "")
    assert (watchful.parent / "café.obj").exists()


def test_ctrl_c_still_ends_the_host(watchful):
    assert run(watchful, "interrupt").returncode == -signal.SIGINT


def test_a_module_that_python_imports_as_it_starts_does_not_take_ctrl_c(watchful, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import signal\nprint('customised', flush=True)")
    done = run(watchful, "default", PYTHONPATH=os.pathsep.join([str(tmp_path), str(PACKAGE.parent)]))
    assert done.stdout == "customised\n" + SOLVED


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"PYTHONHOME": "/no/such/python"}, "PYTHONHOME=/no/such/python"),
        ({"PYTHONIOENCODING": "no-such-codec"}, "cannot start Python"),
    ],
)
def test_a_python_that_cannot_start_is_a_status_each_time(watchful, variables, cause):
    done = run(watchful, "default", **variables)
    assert done.returncode == 0
    assert [line.startswith("3 ") and cause in line for line in done.stdout.splitlines()] == [True, True]


def test_a_right_pythonhome_is_followed(watchful):
    libraries = os.pathsep.join([str(PACKAGE.parent), *site.getsitepackages()])
    assert run(watchful, "default", PYTHONHOME=sys.base_prefix, PYTHONPATH=libraries).stdout == SOLVED


def test_packages_in_the_users_own_folder_are_found(watchful, tmp_path):
    folder = Path(sysconfig.get_path("purelib", "posix_user", {"userbase": tmp_path}))
    folder.mkdir(parents=True)
    lines = [str(PACKAGE.parent), *site.getsitepackages(), "import os; os.write(1, b'user site ')"]
    (folder / "packages.pth").write_text("\n".join(lines))
    base_python = str(Path(sys.executable).resolve())
    done = run(watchful, "default", MINSURF_PYTHON=base_python, PYTHONUSERBASE=str(tmp_path))
    assert done.stdout == "user site " + SOLVED


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("José", "cc host.c $({config}) -lm -o host"),
        ("格子,~2", "cc host.c $({config}) -lm -o host"),
        ("Zoë's work (old)", 'eval "cc host.c $({config}) -lm -o host"'),
    ],
)
def test_the_documented_line_builds_under_any_path(name, line, tmp_path):
    folder = tmp_path / name
    shutil.copytree(PACKAGE, folder / "minsurf", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(HERE / "watchful.c", folder / "host.c")
    flags = f"{shlex.quote(sys.executable)} -m minsurf.config --cflags --libs"
    subprocess.run(line.format(config=flags), shell=True, check=True, cwd=folder)
    assert os.fsencode(folder) in (folder / "host").read_bytes()
    assert run(folder / "host", "default", PYTHONPATH=str(folder)).stdout == SOLVED


def test_the_example_host_gets_what_python_gets(flags, tmp_path):
    lines = run(build(HERE.parents[1] / "examples/hosts/host.c", flags, tmp_path)).stdout.splitlines()
    t = np.arange(12) * np.pi / 6
    points, film = np.c_[np.cos(t), np.sin(t), 0.4 * np.cos(2 * t)], None
    for line in lines[:5]:
        film = minsurf.solve(points, tol=1e-5, start=film)
        assert float(line.split()[-1]) == pytest.approx(film.area, rel=1e-5)
        points = points - 0.01 * film.gradient
    bubble = minsurf.solve(points, fluid=minsurf.Fluid(1), tol=1e-5)
    assert float(lines[6].split()[-1]) == pytest.approx(bubble.pressure, abs=1e-4)
    assert lines[7] == f"a prism: 9 sheets, 7 junctions, area {np.sqrt(3) * 1.05 + np.sqrt(0.5):.5f}"
    assert lines[8].startswith("refused: a wire must have from 3")


def test_a_host_that_has_started_python():
    library = ctypes.CDLL(str(PACKAGE / "_embed/libminsurf.abi3.so"))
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
