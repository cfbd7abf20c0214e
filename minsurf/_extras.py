"""Imports of the optional packages."""

import importlib
from types import ModuleType


def require(module: str, extra: str) -> ModuleType:
    """Import `module`, or say which extra brings it and how to install that."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"this needs {package}, from minsurf's '{extra}' extra: "
            f'run pip install ".[{extra}]" in minsurf\'s source folder',
            name=package,
        ) from error
