from minsurf._kernels.mesh cimport Mesh
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.sheet cimport Sheet


cdef int remesh(
    Setting setting, Sheet sheet, Mesh mesh, int most, double finest, int sweeps, int* neck
) except -1 nogil
