"""Triangle meshes to files."""

from .atomic import atomic_write
from .meshes import MESH_SUFFIXES, check_dimension, in_space, write_mesh

__all__ = ["MESH_SUFFIXES", "atomic_write", "check_dimension", "in_space", "write_mesh"]
