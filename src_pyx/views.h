/* Typed memoryviews of memory that is not an array's. Cython's own casts to one need the GIL.

   Like the views that Cython makes of None, these have no owner, so passing them on counts no
   references. They must never be turned into Python objects. */
#ifndef MINSURF_VIEWS_H
#define MINSURF_VIEWS_H

#define MINSURF_VIEW(first, ...)                                                                   \
    ((__Pyx_memviewslice){                                                                         \
        .memview = (void *)Py_None, .data = (char *)(first), .suboffsets = {-1, -1, -1}, __VA_ARGS__})

#define MINSURF_VIEW_1(first, n) MINSURF_VIEW(first, .shape = {n}, .strides = {sizeof *(first)})

#define MINSURF_VIEW_2(first, n, k)                                                                \
    MINSURF_VIEW(first, .shape = {n, k}, .strides = {(k) * sizeof *(first), sizeof *(first)})

#define MINSURF_VIEW_3(first, n, k, d)                                                             \
    MINSURF_VIEW(                                                                                  \
        first, .shape = {n, k, d},                                                                 \
        .strides = {(k) * (d) * sizeof *(first), (d) * sizeof *(first), sizeof *(first)})

#endif
