/* A host in C (or C++): a crown-shaped wire creeps under its film's pull, and the film follows it.
 *
 *     cc host.c $(python -m minsurf.config --cflags --libs) -lm -o host
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <minsurf.h>

enum { COUNT = 12, STEPS = 5 };

static void check(int status) {
    if (status == MINSURF_OK) return;
    fprintf(stderr, "minsurf: %s\n", minsurf_last_error());
    exit(1);
}

int main(void) {
    const double pi = acos(-1.0), mobility = 0.01;
    double points[COUNT][3], gradient[COUNT][3], area, error;
    for (int i = 0; i < COUNT; i++) {
        double angle = 2 * pi * i / COUNT;
        points[i][0] = cos(angle);
        points[i][1] = sin(angle);
        points[i][2] = 0.4 * cos(2 * angle);
    }

    minsurf_film *film = NULL;
    for (int step = 0; step < STEPS; step++) {
        minsurf_film *previous = film;
        check(minsurf_solve(&points[0][0], COUNT, 3, 1e-5, previous, &film));
        minsurf_free(previous);
        check(minsurf_area(film, &area, &error));
        check(minsurf_gradient(film, &gradient[0][0]));
        printf("step %d: area %.7f\n", step, area);
        for (int i = 0; i < COUNT; i++)
            for (int axis = 0; axis < 3; axis++) points[i][axis] -= mobility * gradient[i][axis];
    }

    int vertex_count, face_count;
    check(minsurf_sizes(film, &vertex_count, &face_count, NULL, NULL));
    double *vertices = (double *)malloc(sizeof(double) * 3 * vertex_count);
    int *faces = (int *)malloc(sizeof(int) * 3 * face_count);
    check(minsurf_mesh(film, vertices, faces));
    printf("mesh: %d vertices, %d faces\n", vertex_count, face_count);
    free(vertices);
    free(faces);
    minsurf_free(film);

    const int counts[] = {COUNT};
    double pressure;
    check(minsurf_solve_fluid(&points[0][0], counts, 1, 0, MINSURF_VOLUME, 1, 1, NULL, 1e-5, 0, NULL, &film));
    check(minsurf_fluid(film, NULL, &pressure, NULL));
    printf("a bubble of volume 1: pressure %.4f\n", pressure);
    minsurf_free(film);

    /* A triangular prism grows taller, and its film follows. */
    const int edges[9][2] = {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}};
    double corners[6][3];
    film = NULL;
    for (int step = 0; step < 2; step++) {
        for (int i = 0; i < 6; i++) {
            corners[i][0] = cos(2 * pi * i / 3) / sqrt(3.0);
            corners[i][1] = sin(2 * pi * i / 3) / sqrt(3.0);
            corners[i][2] = i < 3 ? 0 : 1 + 0.05 * step;
        }
        minsurf_film *previous = film;
        check(minsurf_solve_frame(&corners[0][0], 6, &edges[0][0], 9, 0, 1e-7, 0, previous, &film));
        minsurf_free(previous);
    }
    int sheets, junctions;
    check(minsurf_area(film, &area, NULL));
    check(minsurf_sheets(film, &sheets, NULL));
    check(minsurf_junction_sizes(film, &junctions, NULL, NULL));
    printf("a prism: %d sheets, %d junctions, area %.5f\n", sheets, junctions, area);
    minsurf_free(film);

    if (minsurf_solve(&points[0][0], 2, 3, 1e-5, NULL, &film) == MINSURF_BAD_INPUT)
        printf("refused: %s\n", minsurf_last_error());
    return 0;
}
