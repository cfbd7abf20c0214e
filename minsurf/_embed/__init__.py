"""The C interface: its header, its Fortran module, and the Python half of its library."""
