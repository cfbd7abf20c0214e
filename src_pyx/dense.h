/* The dense products that element matrices and the factorisation are built on.

   BLAS is not used: the matrices are tiny, its threads would fight the host's, and results must
   not depend on how many of them run. */
#ifndef MINSURF_DENSE_H
#define MINSURF_DENSE_H

#include <math.h>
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
#define MINSURF_LANE(x, l) (x)[l]
#define MINSURF_ZERO ((minsurf_quad){0})
#define MINSURF_UNROLLED __attribute__((always_inline))
#else
typedef double minsurf_quad;
#define MINSURF_LANES 1
#define MINSURF_LANE(x, l) (x)
#define MINSURF_ZERO 0.0
#define MINSURF_UNROLLED
#endif

/* Each lane of x becomes its square root. */
static inline MINSURF_UNROLLED void minsurf_take_roots(minsurf_quad *x)
{
    minsurf_quad y = *x;
    for (int l = 0; l < MINSURF_LANES; l++)
        MINSURF_LANE(y, l) = sqrt(MINSURF_LANE(y, l));
    *x = y;
}

/* Four rows of WIDTH vectors from column j on, which stay in registers. */
#define MINSURF_TILE(WIDTH, START, ACCUMULATE)                                                     \
    {                                                                                              \
        minsurf_quad sum[4][WIDTH];                                                                \
        for (int i = 0; i < 4; i++)                                                                \
            for (int v = 0; v < WIDTH; v++)                                                        \
                sum[i][v] = START;                                                                 \
        for (int k = 0; k < depth; k++)                                                            \
            for (int i = 0; i < 4; i++) {                                                          \
                double factor = a[k * lda + i];                                                    \
                for (int v = 0; v < WIDTH; v++)                                                    \
                    sum[i][v] ACCUMULATE factor * ((const minsurf_quad *)(b + k * ldb + j))[v];    \
            }                                                                                      \
        for (int i = 0; i < 4; i++)                                                                \
            for (int v = 0; v < WIDTH; v++)                                                        \
                ((minsurf_quad *)(c + i * ldc + j))[v] = sum[i][v];                                \
    }

#define MINSURF_FOUR_ROWS(START, ACCUMULATE)                                                       \
    {                                                                                              \
        int j = 0;                                                                                 \
        for (; j + 3 * MINSURF_LANES <= width && j + 4 * MINSURF_LANES != width; j += 3 * MINSURF_LANES) \
            MINSURF_TILE(3, START, ACCUMULATE)                                                     \
        for (; j + 2 * MINSURF_LANES <= width; j += 2 * MINSURF_LANES)                             \
            MINSURF_TILE(2, START, ACCUMULATE)                                                     \
        if (j < width)                                                                             \
            MINSURF_TILE(1, START, ACCUMULATE)                                                     \
    }

/* c[i, j] -= sum over k < depth of a[k, i] b[k, j], for i < 4 and j < width, a multiple of 4. */
MINSURF_VECTORISED static void minsurf_subtract_product(
    double *c, ptrdiff_t ldc, const double *a, ptrdiff_t lda, const double *b, ptrdiff_t ldb,
    int width, int depth)
{
    MINSURF_FOUR_ROWS(((minsurf_quad *)(c + i * ldc + j))[v], -=)
}

/* out[i, j] = sum over k < depth of table[k, i] in[k, j], for j < columns.
   The table is (depth, rows), and rows is a multiple of 4. */
MINSURF_VECTORISED static void minsurf_apply_table(
    minsurf_quad *out, const double *table, int rows, const minsurf_quad *in, int columns, int depth)
{
    const double *b = (const double *)in;
    int width = columns * MINSURF_LANES;
    ptrdiff_t lda = rows, ldb = width, ldc = width;
    for (int row = 0; row < rows; row += 4) {
        const double *a = table + row;
        double *c = (double *)out + row * ldc;
        MINSURF_FOUR_ROWS(MINSURF_ZERO, +=)
    }
}

#define MINSURF_GRAM_TERMS(FROM, TO)                                                               \
    for (int k = FROM; k < TO; k++) {                                                              \
        minsurf_quad a0 = a[k], a1 = a[depth + k], a2 = a[2 * depth + k];                          \
        for (int s = 0; s < 3; s++) {                                                              \
            minsurf_quad factor = b[s * depth + k];                                                \
            sum[0][s] += a0 * factor;                                                              \
            sum[1][s] += a1 * factor;                                                              \
            sum[2][s] += a2 * factor;                                                              \
        }                                                                                          \
    }

/* out[i, j] += sum over k < depth of rows[i, k] rows[j, k], for i <= j < n, a multiple of 3.
   The first `weighted` terms count `weight` times. Entries just below the diagonal may change too. */
MINSURF_VECTORISED static void minsurf_add_gram(
    minsurf_quad *out, ptrdiff_t n, const minsurf_quad *rows, ptrdiff_t depth, int weighted, double weight)
{
    for (int i = 0; i < n; i += 3)
        for (int j = i; j < n; j += 3) {
            const minsurf_quad *a = rows + i * depth, *b = rows + j * depth;
            minsurf_quad sum[3][3];
            for (int r = 0; r < 3; r++)
                for (int s = 0; s < 3; s++)
                    sum[r][s] = MINSURF_ZERO;
            MINSURF_GRAM_TERMS(0, (weight == 0 ? 0 : weighted))
            for (int r = 0; r < 3; r++)
                for (int s = 0; s < 3; s++)
                    sum[r][s] = weight * sum[r][s] + out[(i + r) * n + j + s];
            MINSURF_GRAM_TERMS(weighted, depth)
            for (int r = 0; r < 3; r++)
                for (int s = 0; s < 3; s++)
                    out[(i + r) * n + j + s] = sum[r][s];
        }
}

#endif
