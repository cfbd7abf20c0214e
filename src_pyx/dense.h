/* The one dense product that element matrices and the factorisation are built on.

   BLAS is not used: the matrices are tiny, its threads would fight the host's, and results must
   not depend on how many of them run. */
#ifndef MINSURF_DENSE_H
#define MINSURF_DENSE_H

#include <stddef.h>
#include <stdlib.h>

/* Compile a function twice, and let the loader pick the one that the processor can run. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__has_attribute)
#if __has_attribute(target_clones)
#define MINSURF_VECTORISED __attribute__((target_clones("fma", "default")))
#endif
#endif
#ifndef MINSURF_VECTORISED
#define MINSURF_VECTORISED
#endif

#if defined(__GNUC__)
typedef double minsurf_quad __attribute__((vector_size(32), aligned(8), may_alias));
#define MINSURF_LANES 4

#define MINSURF_TILE(WIDTH)                                                          \
    {                                                                                \
        minsurf_quad sum[4][WIDTH];                                                  \
        for (int i = 0; i < 4; i++)                                                  \
            for (int v = 0; v < WIDTH; v++)                                          \
                sum[i][v] = *(minsurf_quad *)(c + i * ldc + j + 4 * v);              \
        for (int k = 0; k < depth; k++)                                              \
            for (int i = 0; i < 4; i++) {                                            \
                double factor = a[k * lda + i];                                      \
                for (int v = 0; v < WIDTH; v++)                                      \
                    sum[i][v] -= factor * *(const minsurf_quad *)(b + k * ldb + j + 4 * v); \
            }                                                                        \
        for (int i = 0; i < 4; i++)                                                  \
            for (int v = 0; v < WIDTH; v++)                                          \
                *(minsurf_quad *)(c + i * ldc + j + 4 * v) = sum[i][v];              \
    }
#else
typedef double minsurf_quad;
#define MINSURF_LANES 1
#endif

/* c[i, j] -= sum over k < depth of a[k, i] b[k, j], for i < 4 and j < width, a multiple of 4. */
MINSURF_VECTORISED static void minsurf_subtract_product(
    double *c, ptrdiff_t ldc, const double *a, ptrdiff_t lda, const double *b, ptrdiff_t ldb,
    int width, int depth)
{
    int j = 0;
#if defined(__GNUC__)
    for (; j + 12 <= width && j + 16 != width; j += 12) MINSURF_TILE(3)
    for (; j + 8 <= width; j += 8) MINSURF_TILE(2)
    if (j < width) MINSURF_TILE(1)
#else
    for (int k = 0; k < depth; k++)
        for (int i = 0; i < 4; i++)
            for (j = 0; j < width; j++)
                c[i * ldc + j] -= a[k * lda + i] * b[k * ldb + j];
#endif
}

#endif
