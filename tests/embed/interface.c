/* Drives the C interface as a strict host would. Prints each check that fails. */
#define _GNU_SOURCE
#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include <minsurf.h>

static int failures;
#define CHECK(x) ((x) ? 0 : (failures++, printf("line %d: %s [%s]\n", __LINE__, #x, minsurf_last_error())))

static const double skew[] = {1, 1, 1, 1, -1, -1, -1, -1, 1, -1, 1, -1};
static const double washer[] = {0, 0, 4, 0, 4, 4, 0, 4, 1, 1, 2, 1, 1, 2};

static void *solve_skew(void *area) {
    minsurf_film *film;
    CHECK(minsurf_solve(skew, 4, 3, 1e-6, NULL, &film) == MINSURF_OK);
    CHECK(minsurf_area(film, area, NULL) == MINSURF_OK);
    CHECK(*minsurf_last_error() == '\0');
    minsurf_free(film);
    return NULL;
}

/* The cone on a tetrahedron with edges of length sqrt(8). The last edge is a handle. */
static void try_a_frame(void) {
    const int edges[] = {0, 1, 0, 2, 0, 3, 1, 2, 1, 3, 2, 3, 0, 4}, wrong[] = {0, 1, 1, 2, 2, 5};
    double points[15] = {[12] = 3, 3, 3}, gradient[15], area;
    int vertex_count, face_count, point_count, sheet_count, junctions, along, meetings, counts[4], centre;
    minsurf_film *film, *loaded, *next;
    memcpy(points, skew, sizeof skew);

    CHECK(minsurf_solve_frame(points, 5, edges, 7, 0, 1e-6, 0, NULL, &film) == MINSURF_OK);
    CHECK(minsurf_area(film, &area, NULL) == MINSURF_OK && fabs(area / (6 * sqrt(2)) - 1) < 1e-6);
    CHECK(strstr(minsurf_last_warning(), "no loop: edge 6 from (1, 1, 1) to (3, 3, 3)"));
    CHECK(minsurf_sizes(film, &vertex_count, &face_count, &point_count, NULL) == 0 && point_count == 5);
    CHECK(minsurf_gradient(film, gradient) == MINSURF_OK && gradient[12] == 0);
    for (int i = 0; i < 12; i++) CHECK(fabs(gradient[i] - sqrt(2) * skew[i]) < 1e-4);
    CHECK(minsurf_junction_sizes(film, &junctions, &along, &meetings) == MINSURF_OK);
    if (CHECK(junctions == 4 && meetings == 1)) return;

    int sheets[face_count], paths[along], *path = paths, seen = 0;
    double vertices[3 * vertex_count];
    CHECK(minsurf_sheets(film, &sheet_count, sheets) == MINSURF_OK && sheet_count == 6);
    for (int i = 0; i < face_count; i++) seen |= 1 << sheets[i];
    CHECK(seen == 63);
    CHECK(minsurf_junctions(film, counts, paths, &centre) == 0 && minsurf_mesh(film, vertices, NULL) == 0);
    for (int axis = 0; axis < 3; axis++) CHECK(fabs(vertices[3 * centre + axis]) < 1e-3);
    for (int i = 0; i < 4; path += counts[i++]) CHECK(path[0] == centre || path[counts[i] - 1] == centre);
    CHECK(path == paths + along);

    for (int i = 0; i < 12; i++) points[i] *= 1.01;
    CHECK(minsurf_save(film, "frame.npz") == MINSURF_OK && minsurf_load("frame.npz", &loaded) == MINSURF_OK);
    CHECK(minsurf_solve_frame(points, 4, edges, 6, 0, 1e-6, 0, loaded, &next) == MINSURF_OK);
    CHECK(minsurf_area(next, &area, NULL) == MINSURF_OK && fabs(area / (6.1206 * sqrt(2)) - 1) < 1e-6);
    CHECK(*minsurf_last_warning() == '\0');
    minsurf_free(film), minsurf_free(loaded), minsurf_free(next);

    CHECK(minsurf_solve_frame(points, 5, wrong, 3, 0, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT && !film);
    CHECK(strstr(minsurf_last_error(), "edge 2 is (2, 5)"));
    CHECK(minsurf_solve_frame(points, 5, edges, 3, 0, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve_frame(points, 5, NULL, 6, 0, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve_frame(points, 5, edges, -6, 0, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve_frame(points, 4, edges, 6, -1, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT);

    CHECK(minsurf_solve(skew, 4, 3, 1e-4, NULL, &film) == MINSURF_OK);
    CHECK(minsurf_sheets(film, &sheet_count, NULL) == MINSURF_OK && sheet_count == 1);
    CHECK(minsurf_junction_sizes(film, &junctions, &along, &meetings) == 0 && junctions + along + meetings == 0);
    CHECK(minsurf_junctions(film, counts, paths, &centre) == MINSURF_OK);
    minsurf_free(film);
}

int main(void) {
    double areas[2], area, gradient[14], bad[12];
    int vertices, points, dim, counts[] = {4, 3};
    minsurf_film *film, *loaded, *next;
    pthread_t threads[2];

    /* Two threads race to start Python, and are gone before the main thread first calls. */
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    int traps = fegetexcept();
    for (int i = 0; i < 2; i++) pthread_create(&threads[i], NULL, solve_skew, &areas[i]);
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    CHECK(areas[0] == areas[1] && fabs(areas[0] / 5.117046284684026 - 1) < 1e-6);

    CHECK(minsurf_solve_wires(washer, counts, 2, 2, 0, 1e-6, 0.5, NULL, &film) == MINSURF_OK);
    CHECK(minsurf_save(film, "washer.npz") == MINSURF_OK && minsurf_load("washer.npz", &loaded) == MINSURF_OK);
    CHECK(minsurf_solve_wires(washer, counts, 2, 2, 0, 1e-6, 0, loaded, &next) == MINSURF_OK);
    CHECK(minsurf_area(next, &area, NULL) == MINSURF_OK && fabs(area - 15.5) < 1e-12);
    CHECK(minsurf_sizes(loaded, &vertices, NULL, &points, &dim) == MINSURF_OK);
    CHECK(vertices > 40 && points == 7 && dim == 2);
    CHECK(minsurf_gradient(loaded, gradient) == MINSURF_OK);
    CHECK(fabs(gradient[0] + 2) < 1e-9 && fabs(gradient[8] - 0.5) < 1e-9);
    CHECK(minsurf_gradient(film, NULL) == MINSURF_BAD_INPUT);
    CHECK(minsurf_save(film, "no/such/folder.obj") == MINSURF_FAILED);
    CHECK(minsurf_save(film, NULL) == MINSURF_BAD_INPUT);
    minsurf_free(film), minsurf_free(loaded), minsurf_free(next), minsurf_free(NULL);

    const double apart[] = {1, 0, 0, 0, 1, 0, -1, 0, 0, 0, -1, 0, 1, 0, 9, 0, 1, 9, -1, 0, 9};
    CHECK(minsurf_solve_wires(apart, counts, 2, 3, 0, 1e-4, 0, NULL, &film) == MINSURF_NOT_CONVERGED);
    CHECK(minsurf_area(film, &area, NULL) == MINSURF_OK && fabs(area - 3) < 1e-9);
    minsurf_free(film);

    /* A bubble on a square: the pressure that its volume gives must give that volume. */
    const double square[] = {0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0}, weight[] = {0, 0, -0.5};
    double volume, pressure;
    CHECK(minsurf_solve_fluid(square, counts, 1, 0, MINSURF_VOLUME, 0.5, 2, weight, 1e-6, 0, NULL, &film) == 0);
    CHECK(minsurf_fluid(film, NULL, &pressure, NULL) == MINSURF_OK && pressure > 0);
    CHECK(minsurf_solve_fluid(square, counts, 1, 0, MINSURF_PRESSURE, pressure, 2, weight, 1e-6, 0, film, &next) == 0);
    CHECK(minsurf_fluid(next, &volume, NULL, NULL) == MINSURF_OK && fabs(volume - 0.5) < 1e-4);
    minsurf_free(film), minsurf_free(next);
    CHECK(minsurf_solve_fluid(square, counts, 1, 0, 2, 1, 1, NULL, 1e-4, 0, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve(square, 4, 3, 1e-4, NULL, &film) == MINSURF_OK);
    CHECK(minsurf_fluid(film, &volume, NULL, NULL) == MINSURF_BAD_INPUT);
    minsurf_free(film);

    try_a_frame();

    memcpy(bad, skew, sizeof bad);
    bad[4] = NAN;
    CHECK(minsurf_solve(bad, 4, 3, 1e-4, NULL, &film) == MINSURF_BAD_INPUT && film == NULL);
    CHECK(strstr(minsurf_last_error(), "NaN"));
    CHECK(minsurf_solve(NULL, 4, 3, 1e-4, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve(skew, -4, 3, 1e-4, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve(skew, 4, 0, 1e-4, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve(skew, 4, 3, -1, NULL, &film) == MINSURF_BAD_INPUT);
    CHECK(minsurf_solve(skew, 4, 3, 1e-4, NULL, NULL) == MINSURF_BAD_INPUT);
    CHECK(minsurf_area(NULL, &area, NULL) == MINSURF_BAD_INPUT);
    CHECK(minsurf_load("missing.npz", &film) == MINSURF_BAD_INPUT && film == NULL);
    CHECK(fegetexcept() == traps);
    return failures != 0;
}
