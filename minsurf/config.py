"""`python -m minsurf.config` prints what a C, C++ or Fortran host needs to build against minsurf."""

import argparse
import shlex
import sysconfig
from pathlib import Path

__all__: list[str] = []

_FOLDER = Path(__file__).resolve().parent / "_embed"


def _linker_flags() -> list[str]:
    """minsurf's library, and then Python's, which a wheel's library may not link by itself."""

    def setting(name: str) -> str:
        return str(sysconfig.get_config_var(name) or "")

    flags = [f"-L{_FOLDER}", f"-Wl,-rpath,{_FOLDER}", "-lminsurf.abi3"]
    name = "python" + setting("LDVERSION")
    libraries = Path(setting("LIBDIR"))
    for folder in (libraries, libraries / setting("MULTIARCH")):
        if (folder / f"lib{name}.so").exists():
            return [*flags, f"-L{folder}", f"-Wl,-rpath,{folder}", f"-l{name}"]
    # A static Python goes into the host whole, and the host exports it to the extension modules.
    archive = Path(setting("LIBPL")) / f"lib{name}.a"
    if not archive.exists():
        raise FileNotFoundError(f"this Python has no lib{name} to link; install its development package")
    needed = shlex.split(" ".join(map(setting, ("LINKFORSHARED", "LIBS", "MODLIBS", "SYSLIBS"))))
    whole = ["-Wl,--whole-archive", str(archive), "-Wl,--no-whole-archive"]
    return [*flags, *whole, *(flag for flag in needed if flag.startswith("-"))]


def _main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m minsurf.config",
        description="Print the flags that build a C, C++ or Fortran program against minsurf.",
        epilog="example: cc host.c $(python -m minsurf.config --cflags --libs)",
    )
    parser.add_argument("--cflags", action="store_true", help="compiler flags, for minsurf.h")
    parser.add_argument("--fortran", action="store_true", help="the source file of the Fortran module")
    parser.add_argument("--libs", action="store_true", help="linker flags; they go after your own files")
    wanted = parser.parse_args()
    if not (wanted.cflags or wanted.fortran or wanted.libs):
        parser.error("give at least one of --cflags, --fortran and --libs")
    if wanted.libs and not (_FOLDER / "libminsurf.abi3.so").exists():
        parser.error("this installation has no C library: it is built on Linux only")
    words = [f"-I{_FOLDER}"] * wanted.cflags + [str(_FOLDER / "minsurf.f90")] * wanted.fortran
    try:
        print(shlex.join(words + (_linker_flags() if wanted.libs else [])))
    except FileNotFoundError as error:
        parser.error(str(error))


if __name__ == "__main__":
    _main()
