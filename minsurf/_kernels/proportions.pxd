# The proportions that remeshing keeps to. A .pxd cannot give a variable a value, so they are macros.

cdef extern from *:
    # Edges are kept between these multiples of the size, which are more than a factor 2 apart.
    const double LONG "1.45"
    const double SHORT "0.55"
    const double BLUNT "(-0.3)"  # cosine of a corner so blunt that one triangle in it cannot follow the film
    const double PASSABLE "0.1"  # squared sine of a least angle that a collapse may leave
    # A sheet or a junction that is narrower than this share of the size is closed. Curved elements can follow
    # a wider one, and what a narrower one would gain is in the error estimate.
    const double GAP "0.05"
