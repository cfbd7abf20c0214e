"""Pinkall and Polthier's step on a chain, whose connectivity changes too often for a factorisation to pay."""

from minsurf._kernels.chain cimport FREE, Chain
from minsurf._kernels.dense cimport corner_dot, double_area
from minsurf._kernels.labels cimport layers
from minsurf._kernels.signals cimport count_work

import numpy as np


cdef struct Element:
    int[3] corners
    double[3] weights  # of the side opposite each


def smooth(Chain chain, int steps):
    """Move the free vertices towards the positions that are harmonic on the film as it is.

    This takes `steps` of conjugate gradients. Each lowers Dirichlet's energy, which starts at the area and
    stays above it, so the area falls however few they are.
    """
    cdef int n = chain.vertex_count, count, v, k, _
    cdef unsigned char[::1] memory = np.empty((chain.triangle_count + 1) * sizeof(Element), np.uint8)
    cdef Element* elements = <Element*>&memory[0]
    cdef double[::1] inverse = np.zeros(n)  # of the diagonal; 0 where a vertex stays
    cdef double[:, ::1] residual = np.zeros((n, 3))
    cdef double[:, ::1] direction = np.zeros((n, 3))
    cdef double[:, ::1] product = np.zeros((n, 3))
    cdef double square, previous = 0, curvature, step
    with nogil:
        count = assemble(chain, elements, inverse)
        for v in range(n):
            inverse[v] = 1 / inverse[v] if chain.vertex[v].rod == FREE and inverse[v] > 0 else 0
            for k in range(3):
                direction[v, k] = -chain.vertex[v].x[k]
        multiply(elements, count, direction, residual)
        for _ in range(steps):
            count_work(&chain.work, 8 * count)
            square = 0
            for v in range(n):
                for k in range(3):
                    square += inverse[v] * residual[v, k] * residual[v, k]
            if square < 1e-20:
                break
            step = square / previous if previous else 0
            previous = square
            for v in range(n):
                for k in range(3):
                    direction[v, k] = inverse[v] * residual[v, k] + step * direction[v, k]
                    product[v, k] = 0
            curvature = multiply(elements, count, direction, product)
            if curvature <= 0:
                break
            step = square / curvature
            for v in range(n):
                for k in range(3):
                    chain.vertex[v].x[k] += step * direction[v, k]
                    residual[v, k] -= step * product[v, k]


cdef int assemble(Chain chain, Element* elements, double[::1] diagonal) noexcept nogil:
    """Out: each triangle's cotangent weights, and the matrix's diagonal. Returns the triangles' number."""
    cdef int count = 0, t, k
    cdef const double* x[3]
    cdef double[3] dots
    cdef double twice
    cdef Element* element
    for t in range(chain.triangle_count):
        if chain.triangle[t].label == 0:
            continue
        element = elements + count
        count += 1
        for k in range(3):
            element.corners[k] = chain.triangle[t].corners[k]
            x[k] = chain.vertex[element.corners[k]].x
        for k in range(3):
            dots[k] = corner_dot(x[k], x[(k + 1) % 3], x[(k + 2) % 3], 3)
        twice = double_area(x[0], x[1], x[2], 3)
        twice += 1e-6 * (dots[0] + dots[1] + dots[2]) + 1e-300  # keeps a flattened triangle finite
        for k in range(3):
            element.weights[k] = layers(chain.triangle[t].label, chain.oriented) * dots[k] / twice
            diagonal[element.corners[(k + 1) % 3]] += element.weights[k]
            diagonal[element.corners[(k + 2) % 3]] += element.weights[k]
    return count


cdef double multiply(
    const Element* elements, int count, double[:, ::1] values, double[:, ::1] out
) noexcept nogil:
    """Add the matrix times `values` (n, 3) to `out`, and return the product of those two."""
    cdef double total = 0, ab, bc, ca, pull_ab, pull_bc, pull_ca
    cdef int t, k, a, b, c
    for t in range(count):
        a = elements[t].corners[0]
        b = elements[t].corners[1]
        c = elements[t].corners[2]
        for k in range(3):
            ab = values[a, k] - values[b, k]
            bc = values[b, k] - values[c, k]
            ca = values[c, k] - values[a, k]
            pull_ab = elements[t].weights[2] * ab
            pull_bc = elements[t].weights[0] * bc
            pull_ca = elements[t].weights[1] * ca
            out[a, k] += pull_ab - pull_ca
            out[b, k] += pull_bc - pull_ab
            out[c, k] += pull_ca - pull_bc
            total += pull_ab * ab + pull_bc * bc + pull_ca * ca
    return total
